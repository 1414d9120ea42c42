package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"strings"

	ch "github.com/ClickHouse/clickhouse-go/v2"
)

// database is a ClickHouse database of the run's own. Footfall makes it at its first use.
type database struct {
	name string
	flag string // names it as the store
	conn ch.Conn
}

func newDatabase() (*database, error) {
	server := cmp.Or(os.Getenv("FOOTFALL_TEST_CLICKHOUSE"), "clickhouse://127.0.0.1:19000")
	store, err := url.Parse(server)
	options, other := ch.ParseDSN(server)
	if err != nil || other != nil {
		return nil, errors.New("FOOTFALL_TEST_CLICKHOUSE is no URL")
	}
	d := &database{name: "bench_" + strings.ToLower(rand.Text()[:12])}
	store.Path = "/" + d.name
	d.flag = "--store=" + store.String()
	d.conn, err = ch.Open(options)
	return d, err
}

// own puts the database's name in the place of each $db.
func (d *database) own(statement string) string { return strings.ReplaceAll(statement, "$db", d.name) }

func (d *database) exec(statements ...string) error {
	for _, s := range statements {
		if err := d.conn.Exec(context.Background(), d.own(s)); err != nil {
			return err
		}
	}
	return nil
}

func (d *database) number(query string) (n int, err error) {
	var value int64
	err = d.conn.QueryRow(context.Background(), d.own("SELECT toInt64(assumeNotNull(("+query+")))")).Scan(&value)
	return int(value), err
}

func (d *database) drop() error {
	return errors.Join(d.exec("DROP DATABASE IF EXISTS $db SYNC"), d.conn.Close())
}
