package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"text/tabwriter"

	kafkago "github.com/segmentio/kafka-go"
)

// benchKafka sends the simulated month from a file through ship, Kafka and work
// into ClickHouse, one step after the other, and compares the counts with an import's.
func benchKafka(b *bench) error {
	log, err := b.monthLog()
	if err != nil {
		return err
	}
	lines := log.lines
	if _, err := b.importAfresh(log); err != nil {
		return err
	}
	_, want, err := measure(b.footfall, "counts", "--format", "csv", "--data", b.freshData())
	if err != nil {
		return err
	}
	var ships, works, both costs
	for range b.longRounds {
		ship, work, err := b.throughKafka(log.path, string(want))
		if err != nil {
			return err
		}
		ships = append(ships, ship)
		works = append(works, work)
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
	db, err := newDatabase()
	if err != nil {
		return ship, work, err
	}
	name := db.name
	defer func() { err = errors.Join(err, removeTopic(broker, name), db.drop()) }()

	data := "--data=" + filepath.Join(b.scratch, name)
	kafka := "--kafka=" + broker
	topic := "--events-topic=" + name
	database := db.flag
	ship, _, err = measure(b.footfall, "ship", "--once", data, kafka, topic, log)
	if err != nil {
		return ship, work, err
	}
	work, _, err = measure(b.footfall, "work", "--once", "--stage=count", data, kafka, topic, database)
	if err != nil {
		return ship, work, err
	}
	_, got, err := measure(b.footfall, "counts", "--format", "csv", data, database)
	if err == nil && string(got) != want {
		err = errors.New("the counts differ from those of an import")
	}
	return ship, work, err
}

func removeTopic(broker, name string) error {
	client := kafkago.Client{Addr: kafkago.TCP(broker)}
	_, err := client.DeleteTopics(context.Background(), &kafkago.DeleteTopicsRequest{Topics: []string{name}})
	return err
}
