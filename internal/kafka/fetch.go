package kafka

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	fetchapi "github.com/segmentio/kafka-go/protocol/fetch"
	"golang.org/x/sync/errgroup"
)

// fetchBytes bounds one broker's answer, however many partitions it is asked for.
const fetchBytes = 1 << 20

// Message is one fetched message.
type Message struct {
	Partition int
	Offset    int64
	Value     []byte
	Headers   []kafkago.Header
}

// page is what one fetch found in one partition.
type page struct {
	at        *cursor
	messages  []Message
	next, end int64 // the offsets after these messages, and after the partition's last
	gone      int64 // how many were deleted between the offset asked for and these
}

// moveCursor passes the page. With fixedEnd, what arrives after a partition's first fetch is not waited for.
func (p page) moveCursor(fixedEnd bool) {
	p.at.next = p.next
	if !fixedEnd || p.at.end < 0 || p.end < p.at.end {
		p.at.end = p.end
	}
}

// fetch returns a page for each cursor. It sends one request to each broker, so many partitions cost no more than few.
func (c *Cluster) fetch(ctx context.Context, topic string, cursors []*cursor) (pages []page, err error) {
	err = c.retryTemporary(ctx, func() error {
		shares, err := c.byLeader(ctx, topic, cursors)
		if err != nil {
			return err
		}
		answers := make([][]page, len(shares))
		group, ctx := errgroup.WithContext(ctx)
		for i, share := range shares {
			group.Go(func() (err error) {
				answers[i], err = c.fetchFromLeader(ctx, topic, share)
				return err
			})
		}
		err = group.Wait()
		pages = slices.Concat(answers...)
		return err
	})
	if err != nil {
		return nil, c.failed("read "+topic, err)
	}
	return pages, nil
}

// byLeader groups cursors by the broker that leads their partition.
func (c *Cluster) byLeader(ctx context.Context, topic string, cursors []*cursor) ([][]*cursor, error) {
	partitions, _, err := c.layout(ctx, topic)
	if err != nil {
		return nil, err
	}
	leaders := map[int]kafkago.Broker{}
	for _, p := range partitions {
		leaders[p.ID] = p.Leader
	}
	shares := map[int][]*cursor{}
	// A broker fills its answer in the order asked, so a fixed order would starve the last partitions.
	for _, i := range rand.Perm(len(cursors)) {
		leader := leaders[cursors[i].partition]
		if leader.Host == "" {
			return nil, kafkago.LeaderNotAvailable
		}
		shares[leader.ID] = append(shares[leader.ID], cursors[i])
	}
	return slices.Collect(maps.Values(shares)), nil
}

// fetchFromLeader speaks the protocol itself, since the library's client asks for one partition at a time.
func (c *Cluster) fetchFromLeader(ctx context.Context, topic string, cursors []*cursor) ([]page, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	asked := fetchapi.RequestTopic{Topic: topic}
	for _, at := range cursors {
		asked.Partitions = append(asked.Partitions, fetchapi.RequestPartition{
			Partition: int32(at.partition), FetchOffset: at.next, PartitionMaxBytes: fetchBytes, CurrentLeaderEpoch: -1, LogStartOffset: -1,
		})
	}
	answer, err := c.client.Transport.RoundTrip(ctx, c.client.Addr, &fetchapi.Request{
		ReplicaID: -1, SessionEpoch: -1, MaxBytes: fetchBytes, Topics: []fetchapi.RequestTopic{asked},
	})
	if _, moved := errors.AsType[*fetchapi.Error](err); moved { // the leaders have changed since byLeader
		return nil, kafkago.NotLeaderForPartition
	}
	if err != nil {
		return nil, err
	}
	response := answer.(*fetchapi.Response)
	if response.ErrorCode != 0 {
		return nil, kafkago.Error(response.ErrorCode)
	}
	found := map[int]fetchapi.ResponsePartition{}
	for _, t := range response.Topics {
		for _, p := range t.Partitions {
			found[int(p.Partition)] = p
		}
	}
	pages := make([]page, len(cursors))
	for i, at := range cursors {
		p, answered := found[at.partition]
		switch code := kafkago.Error(p.ErrorCode); {
		case !answered:
			err = kafkago.UnknownTopicOrPartition
		case code == kafkago.OffsetOutOfRange:
			pages[i], err = c.restart(ctx, topic, at)
		case code != 0:
			err = code
		default:
			pages[i] = page{at: at, next: at.next, end: p.HighWatermark}
			err = pages[i].read(p.RecordSet.Records)
		}
		if err != nil {
			return nil, err
		}
	}
	return pages, nil
}

// restart returns an empty page that leads to a partition's first message.
func (c *Cluster) restart(ctx context.Context, topic string, at *cursor) (page, error) {
	partition, offset := at.partition, at.next
	response, err := c.client.ListOffsets(ctx, &kafkago.ListOffsetsRequest{Topics: map[string][]kafkago.OffsetRequest{
		topic: {kafkago.FirstOffsetOf(partition), kafkago.LastOffsetOf(partition)},
	}})
	if err != nil {
		return page{}, err
	}
	span := response.Topics[topic][0] // the library makes a row for each partition asked for
	if span.Error == nil && offset > span.FirstOffset {
		slog.Warn("the partition was cut short or made anew; reading it from its start", "topic", topic, "partition", partition)
	}
	return page{at: at, next: span.FirstOffset, end: span.LastOffset, gone: max(span.FirstOffset-offset, 0)}, span.Error
}

func (p *page) read(records kafkago.RecordReader) error {
	stream, ok := records.(*protocol.RecordStream)
	if !ok {
		return nil // nothing is there
	}
	asked := p.next
	for _, batch := range stream.Records {
		if marker, ok := batch.(*protocol.ControlBatch); ok { // the end of a transaction takes an offset
			p.next = max(p.next, marker.BaseOffset+1)
			continue
		}
		for {
			record, err := batch.ReadRecord()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return err
			}
			if record.Offset < p.next { // a batch comes whole
				continue
			}
			value, err := protocol.ReadAll(record.Value)
			if err != nil {
				return err
			}
			p.messages = append(p.messages, Message{p.at.partition, record.Offset, value, record.Headers})
			p.next = record.Offset + 1
		}
	}
	p.next = max(p.next, asked+1) // compaction may have emptied the rest of the batch
	return nil
}
