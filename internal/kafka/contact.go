package kafka

import (
	"context"
	"math/rand/v2"
	"net"
	"slices"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/monitor"
)

// headStart is how long one broker has to answer before the next is asked as well.
const headStart = 150 * time.Millisecond

// contactTransport asks only a broker that has answered about the cluster. The library by itself
// takes any that accepts a connection, and the system accepts those for a hung broker too.
type contactTransport struct{ cluster *Cluster }

func (t contactTransport) RoundTrip(ctx context.Context, _ net.Addr, request kafkago.Request) (kafkago.Response, error) {
	broker, err := t.cluster.findContact(ctx)
	if err != nil {
		return nil, err
	}
	return t.cluster.transport.RoundTrip(ctx, kafkago.TCP(broker), request)
}

// findContact returns the broker that is asked about the cluster, until refresh drops it.
func (c *Cluster) findContact(ctx context.Context) (string, error) {
	if len(c.brokers) == 1 {
		return c.brokers[0], nil
	}
	if known := c.contact.Load(); known != nil {
		return *known, nil
	}
	broker, err := c.firstToAnswer(ctx)
	if err != nil {
		return "", err
	}
	c.contact.Store(&broker)
	return broker, nil
}

// firstToAnswer asks in random order, so that a broker that is cut off from the others is not chosen every time.
func (c *Cluster) firstToAnswer(ctx context.Context) (string, error) {
	type answer struct {
		broker string
		err    error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	answers := make(chan answer, len(c.brokers))
	for place, i := range rand.Perm(len(c.brokers)) {
		go func() {
			err := monitor.Pause(ctx, time.Duration(place)*headStart)
			if err == nil {
				err = c.greet(ctx, c.brokers[i])
			}
			answers <- answer{c.brokers[i], err}
		}()
	}
	var cause error
	for range c.brokers {
		a := <-answers
		if a.err == nil {
			return a.broker, nil
		}
		// A refused login or certificate says more than another broker's silence.
		if cause == nil || advice(cause) == checkBroker {
			cause = a.err
		}
	}
	return "", cause
}

// greet returns nil if the broker answers a request within dialTimeout.
func (c *Cluster) greet(ctx context.Context, broker string) error {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	dialer := *c.dialer
	// The library's login has no deadline, so the connection is closed under it.
	dialer.DialFunc = func(dialing context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(dialing, network, address)
		if err == nil {
			context.AfterFunc(ctx, func() { conn.Close() })
		}
		return conn, err
	}
	conn, err := dialer.DialContext(ctx, "tcp", broker)
	if err == nil {
		_, err = conn.ApiVersions()
	}
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// groupBrokers returns the brokers for a consumer group, which tries them in order.
func (c *Cluster) groupBrokers(ctx context.Context) ([]string, error) {
	contact, err := c.findContact(ctx)
	if err != nil {
		return nil, c.failed("get an answer", err)
	}
	others := slices.DeleteFunc(slices.Clone(c.brokers), func(broker string) bool { return broker == contact })
	return append([]string{contact}, others...), nil
}

// groupDialer connects only to a broker that answers. A group would otherwise stay with
// a hung one, and wait for a hung coordinator as long as for a slow rebalance.
func (c *Cluster) groupDialer() *kafkago.Dialer {
	dialer := *c.dialer
	dialer.DialFunc = func(ctx context.Context, network, broker string) (net.Conn, error) {
		if err := c.greet(ctx, broker); err != nil {
			return nil, err
		}
		return new(net.Dialer).DialContext(ctx, network, broker)
	}
	return &dialer
}
