package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/internal/kafka"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/text"
	"github.com/footfall-stats/footfall/internal/web"
)

// kafkaFlags are the flags that ship and work share.
type kafkaFlags struct {
	access       kafka.Access
	passwordFile string
	eventsTopic  string
	listen       string
	once         bool
	tracks       bool // whether --listen also serves the tracker
}

func declareKafka(cmd *cobra.Command, once string) *kafkaFlags {
	k := &kafkaFlags{}
	flags := cmd.Flags()
	flags.StringVar(&k.access.Brokers, "kafka", "", "a broker's `HOST:PORT`; several with commas")
	flags.BoolVar(&k.access.TLS, "kafka-tls", false, "connect with TLS")
	flags.StringVar(&k.access.CA, "kafka-ca", "", "the PEM `FILE` of the authority that signed the brokers' certificates (default: the system's)")
	flags.StringVar(&k.access.Cert, "kafka-cert", "", "the PEM `FILE` of this client's certificate")
	flags.StringVar(&k.access.Key, "kafka-key", "", "the PEM `FILE` of that certificate's key")
	flags.StringVar(&k.access.SASL, "kafka-sasl", "", "log in by this `MECHANISM`: plain, scram-sha-256 or scram-sha-512")
	flags.StringVar(&k.access.User, "kafka-user", "", "the `NAME` to log in with")
	flags.StringVar(&k.access.Password, "kafka-password", "", "the `PASSWORD`; FOOTFALL_KAFKA_PASSWORD keeps it out of the process list")
	flags.StringVar(&k.passwordFile, "kafka-password-file", "", "a `FILE` that holds the password")
	flags.StringVar(&k.eventsTopic, "events-topic", "footfall.events", "the `TOPIC` of pseudonymous events")
	flags.StringVar(&k.listen, "listen", "", "serve /healthz and /metrics on this `ADDRESS`")
	flags.BoolVar(&k.once, "once", false, once)
	return k
}

// with sets up the route, and its monitoring if asked for, for the time of a command.
func (k *kafkaFlags) with(cmd *cobra.Command, g *globals, use func(context.Context, kafka.Route) error) error {
	address := k.listen // the settings' listen is that of serve
	settings, err := g.settings(cmd)
	if err != nil {
		return err
	}
	cluster, err := k.open()
	if err != nil {
		return err
	}
	defer cluster.Close()
	route := kafka.Route{Cluster: cluster, EventsTopic: k.eventsTopic, Dir: g.data, Settings: settings, Monitor: monitor.New(cmd.Name()), Once: k.once}

	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	if address != "" {
		listener, err := listen(ctx, address)
		if err != nil {
			return err
		}
		defer listener.Close()
		routes, err := web.Monitoring(g.data, route.Monitor)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Serving /healthz and /metrics on http://%s\n", listener.Addr())
		if k.tracks {
			tracker := route.Tracker()
			defer tracker.Close()
			routes = web.WithTracker(routes, tracker, settings.PublicURL)
		}
		group.Go(func() error { return web.Serve(ctx, listener, routes) })
	}
	group.Go(func() error {
		defer stop()
		return use(ctx, route)
	})
	err = group.Wait()
	if k.once || cmd.Context().Err() == nil || !errors.Is(err, context.Canceled) {
		return err
	}
	return nil // a signal is how a service ends
}

func (k *kafkaFlags) open() (*kafka.Cluster, error) {
	if k.passwordFile != "" && k.access.Password == "" {
		content, err := os.ReadFile(k.passwordFile)
		if err != nil {
			return nil, fmt.Errorf("--kafka-password-file: %w", err)
		}
		k.access.Password = text.Secret(content)
	}
	if err := k.access.Check(); err != nil {
		return nil, callError{err}
	}
	if err := kafka.CheckTopic(k.eventsTopic); err != nil {
		return nil, wrong("--events-topic: %w", err)
	}
	return kafka.Open(k.access)
}
