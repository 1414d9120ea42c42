# From the top of the checkout: docker build -f deploy/docker/Dockerfile -t footfall .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /footfall ./cmd/footfall && mkdir -m 0700 /data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /usr/local/go/lib/time/zoneinfo.zip /
COPY --from=build /footfall /usr/bin/footfall
COPY --from=build --chown=65532:65532 /data /var/lib/footfall
USER 65532:65532
ENV FOOTFALL_DATA=/var/lib/footfall ZONEINFO=/zoneinfo.zip TMPDIR=/var/lib/footfall
VOLUME /var/lib/footfall
EXPOSE 8080
ENTRYPOINT ["/usr/bin/footfall"]
CMD ["serve", "--listen", ":8080"]
