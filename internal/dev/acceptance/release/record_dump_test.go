//go:build record

package release

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// dumpClickHouse returns the statements that make a store's tables and rows again.
func dumpClickHouse(t *testing.T, storeURL string) string {
	conn := testenv.ConnectClickHouse(t, storeURL)
	database := query(t, conn, "SELECT currentDatabase()")[0][0]
	var dump strings.Builder
	for _, table := range query(t, conn, "SELECT name FROM system.tables WHERE database = currentDatabase() ORDER BY name") {
		name := table[0]
		create := query(t, conn, "SHOW CREATE TABLE "+name)[0][0]
		dump.WriteString(strings.ReplaceAll(create, database+".", "") + ";\n")

		columns := query(t, conn, "SELECT name, type FROM system.columns WHERE database = currentDatabase() AND table = '"+name+"' ORDER BY position")
		var selected []string
		for _, column := range columns {
			selected = append(selected, asText(column[0], column[1]))
		}
		var rows []string
		for _, row := range query(t, conn, "SELECT "+strings.Join(selected, ", ")+" FROM "+name) {
			for i, column := range columns {
				row[i] = literal(row[i], column[1])
			}
			rows = append(rows, "("+strings.Join(row, ",")+")")
		}
		if len(rows) > 0 {
			dump.WriteString("INSERT INTO " + name + " VALUES\n" + strings.Join(rows, ",\n") + ";\n")
		}
	}
	return dump.String()
}

// asText returns the expression that selects a column as a string, without loss.
func asText(column, columnType string) string {
	switch {
	case strings.HasPrefix(columnType, "FixedString"):
		return "hex(" + column + ")"
	case strings.HasPrefix(columnType, "DateTime64"):
		return "toString(toUnixTimestamp64Nano(" + column + "))"
	}
	return "toString(" + column + ")"
}

// literal turns what asText selected into SQL.
func literal(text, columnType string) string {
	switch {
	case strings.HasPrefix(columnType, "FixedString"):
		return "unhex('" + text + "')"
	case strings.HasPrefix(columnType, "DateTime64"):
		return "fromUnixTimestamp64Nano(toInt64(" + text + "))"
	case !strings.Contains(columnType, "String"):
		return text
	}
	var escaped strings.Builder
	for _, b := range []byte(text) {
		switch {
		case b == 0:
			escaped.WriteString(`\0`)
		case b < ' ' || b > '~' || b == '\'' || b == '\\':
			fmt.Fprintf(&escaped, `\x%02X`, b)
		default:
			escaped.WriteByte(b)
		}
	}
	return "'" + escaped.String() + "'"
}

// query returns the rows of a statement whose columns are all strings.
func query(t *testing.T, conn driver.Conn, statement string) [][]string {
	rows, err := conn.Query(t.Context(), statement)
	testenv.Must(t, err)
	defer rows.Close()
	var all [][]string
	for rows.Next() {
		row := make([]string, len(rows.Columns()))
		targets := make([]any, len(row))
		for i := range row {
			targets[i] = &row[i]
		}
		testenv.Must(t, rows.Scan(targets...))
		all = append(all, row)
	}
	testenv.Must(t, rows.Err())
	return all
}

// dumpTopic returns all messages of a topic that is small enough for one fetch a partition.
func dumpTopic(t *testing.T, broker, topic string) []message {
	client := kafkaClient(t, broker)
	var messages []message
	for partition := range partitions {
		response, err := client.Fetch(t.Context(), &kafka.FetchRequest{Topic: topic, Partition: partition, MaxBytes: 1 << 20})
		testenv.Must(t, err)
		testenv.Must(t, response.Error)
		for {
			record, err := response.Records.ReadRecord()
			if errors.Is(err, io.EOF) {
				break
			}
			testenv.Must(t, err)
			key, err := kafka.ReadAll(record.Key)
			testenv.Must(t, err)
			value, err := kafka.ReadAll(record.Value)
			testenv.Must(t, err)
			messages = append(messages, message{Partition: partition, Key: key, Headers: record.Headers, Value: value})
		}
	}
	return messages
}
