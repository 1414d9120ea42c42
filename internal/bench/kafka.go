package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/simulate"
)

// benchKafka sends the simulated month from a file through ship, Kafka and work
// into ClickHouse, one step after the other, and compares the counts with an import's.
func benchKafka(b *bench) error {
	log, lines := filepath.Join(b.scratch, "month.log"), b.month.Lines
	if err := simulate.WriteCombinedFile(log, b.month); err != nil {
		return err
	}
	if _, err := b.importAfresh(log, lines); err != nil {
		return err
	}
	_, want, err := measure(b.footfall, "counts", "--format", "csv", "--data", filepath.Join(b.scratch, "data"))
	if err != nil {
		return err
	}
	var ships, works, both costs
	for range b.rounds {
		ship, work, err := b.throughKafka(log, string(want))
		if err != nil {
			return err
		}
		ships, works = append(ships, ship), append(works, work)
		both = append(both, cost{ship.wall + work.wall, ship.cpu + work.cpu, max(ship.memory, work.memory)})
	}
	fmt.Fprintf(b.out, "A simulated month of %d lines through Kafka into ClickHouse. The counts equal an import's.\n"+
		"CPU and memory are Footfall's, without the servers'.\n\n", lines)
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n%s\n%s\n%s\n", costColumns, ships.row("ship", lines), works.row("work", lines), both.row("file to counts", lines))
	return table.Flush()
}

// throughKafka uses a topic and a database of its own, and removes them.
func (b *bench) throughKafka(log, want string) (ship, work cost, err error) {
	broker := cmp.Or(os.Getenv("FOOTFALL_TEST_KAFKA"), "127.0.0.1:19092")
	server := clickHouseServer()
	store, err := url.Parse(server)
	if err != nil {
		return ship, work, errors.New("FOOTFALL_TEST_CLICKHOUSE is no URL")
	}
	name := "bench_" + strings.ToLower(rand.Text()[:12])
	store.Path = "/" + name
	defer func() { err = cmp.Or(err, remove(broker, server, name)) }()

	data, kafka, topic, database := "--data="+filepath.Join(b.scratch, name), "--kafka="+broker, "--events-topic="+name, "--store="+store.String()
	if ship, _, err = measure(b.footfall, "ship", "--once", data, kafka, topic, log); err != nil {
		return ship, work, err
	}
	if work, _, err = measure(b.footfall, "work", "--once", "--stage=count", data, kafka, topic, database); err != nil {
		return ship, work, err
	}
	_, got, err := measure(b.footfall, "counts", "--format", "csv", data, database)
	if err == nil && string(got) != want {
		err = errors.New("the counts differ from those of an import")
	}
	return ship, work, err
}

func remove(broker, server, name string) error {
	ctx := context.Background()
	client := kafkago.Client{Addr: kafkago.TCP(broker)}
	if _, err := client.DeleteTopics(ctx, &kafkago.DeleteTopicsRequest{Topics: []string{name}}); err != nil {
		return err
	}
	return dropDatabase(server, name)
}
