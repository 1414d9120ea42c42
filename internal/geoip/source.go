package geoip

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/httpclient"
)

const (
	// maxBytes bounds a database, packed or not. The free city databases have about a quarter of it.
	maxBytes    = 512 << 20
	maxDownload = 30 * time.Minute

	// monthMark stands for the year and month in a URL.
	monthMark = "YYYY-MM"
)

var errTooLarge = fmt.Errorf("it is larger than the limit for a database, %d MiB. Name a country or ASN database", maxBytes>>20)

// Published returns the addresses of DB-IP's free databases.
func Published() []string {
	const start = "https://download.db-ip.com/free/dbip-"
	return []string{start + "country-lite-" + monthMark + ".mmdb.gz", start + "asn-lite-" + monthMark + ".mmdb.gz"}
}

// read returns the unpacked content of a file or URL, and a name for it that holds no secret.
func read(ctx context.Context, source string, now time.Time) (name string, content []byte, err error) {
	if !strings.Contains(source, "://") {
		content, err = readFile(source)
		return source, content, err
	}
	const month = "2006-01"
	now = now.UTC()
	name, content, err = download(ctx, strings.ReplaceAll(source, monthMark, now.Format(month)))
	status, refused := errors.AsType[*httpclient.StatusError](err)
	// A month's file appears some time after the month has begun.
	if refused && (status.Code == http.StatusNotFound || status.Code == http.StatusForbidden) && strings.Contains(source, monthMark) {
		monthBefore := now.AddDate(0, 0, -now.Day())
		return download(ctx, strings.ReplaceAll(source, monthMark, monthBefore.Format(month)))
	}
	return name, content, err
}

func readFile(name string) ([]byte, error) {
	file, err := os.Open(name)
	var content []byte
	if err == nil {
		defer file.Close()
		content, err = unpack(file)
	}
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%w. Name a database's file or its https:// address", fault.Err)
	}
	return content, err
}

func download(ctx context.Context, address string) (name string, content []byte, err error) {
	u, ok := httpclient.ParseFileURL(address)
	if !ok {
		return "--from", nil, httpclient.URLError{Example: "https://example.org/countries.mmdb.gz"}
	}
	ctx, cancel := context.WithTimeout(ctx, maxDownload)
	defer cancel()
	client := httpclient.New(u, httpclient.Limit{Bytes: maxBytes, Err: errTooLarge})
	client.Redirects = httpclient.KeepHTTPS
	var packed []byte
	err = client.Get(ctx, *u, "*/*", func(body io.Reader) (err error) {
		packed, err = io.ReadAll(body)
		return err
	})
	if err == nil {
		content, err = unpack(bytes.NewReader(packed))
	} else if !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("cannot download it: %w. Try again, or fetch the file another way and name it with --from", err)
	}
	return httpclient.Public(u).String(), content, err
}

// unpack takes off gzip and tar, which it tells by the content.
func unpack(source io.Reader) ([]byte, error) {
	const (
		gzipMark  = "\x1f\x8b"
		tarMark   = "ustar"
		tarMarkAt = 257
	)
	buffered := bufio.NewReader(source)
	source = buffered
	start, err := buffered.Peek(len(gzipMark))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(start) == gzipMark {
		source, err = gzip.NewReader(buffered)
		if err != nil {
			return nil, brokenOff(err)
		}
	}
	// All is read before tar is looked at, so that gzip's checksum is tested.
	content, err := io.ReadAll(io.LimitReader(source, maxBytes+1))
	switch {
	case err != nil:
		return nil, brokenOff(err)
	case len(content) > maxBytes:
		return nil, errTooLarge
	case len(content) > tarMarkAt && bytes.HasPrefix(content[tarMarkAt:], []byte(tarMark)):
		return onlyDatabaseIn(tar.NewReader(bytes.NewReader(content)))
	}
	return content, nil
}

func onlyDatabaseIn(archive *tar.Reader) (content []byte, err error) {
	found := 0
	for {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, brokenOff(err)
		}
		// The tar of macOS adds a hidden file beside each.
		name := path.Base(entry.Name)
		if entry.Typeflag != tar.TypeReg || path.Ext(name) != ".mmdb" || strings.HasPrefix(name, ".") {
			continue
		}
		if entry.Size > maxBytes {
			return nil, errTooLarge
		}
		found++
		content, err = io.ReadAll(archive)
		if err != nil {
			return nil, brokenOff(err)
		}
	}
	if found != 1 {
		return nil, fmt.Errorf("the archive holds %d .mmdb files instead of one. Unpack it, and name the database with --from", found)
	}
	return content, nil
}

func brokenOff(cause error) error {
	return fmt.Errorf("it is damaged or cut off: %w. Fetch it again", cause)
}
