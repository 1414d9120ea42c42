package kafka

import (
	"context"
	"errors"
	"io"
	"log/slog"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
)

const fetchBytes = 1 << 20

// Message is one fetched message.
type Message struct {
	Partition int
	Offset    int64
	Value     []byte
	Headers   []kafkago.Header
}

// page is the answer to one fetch.
type page struct {
	messages  []Message
	next, end int64 // the offsets after these messages, and after the partition's last
	gone      int64 // how many were deleted between the offset asked for and these
}

func (c *Cluster) fetch(ctx context.Context, topic string, partition int, offset int64) (p page, err error) {
	err = retryTemporary(ctx, func() error {
		response, err := c.client.Fetch(ctx, &kafkago.FetchRequest{Topic: topic, Partition: partition, Offset: offset, MaxBytes: fetchBytes})
		switch {
		case err != nil:
			return err
		case errors.Is(response.Error, kafkago.OffsetOutOfRange):
			p, err = c.restart(ctx, topic, partition, offset)
			return err
		case response.Error != nil:
			return response.Error
		}
		p = page{next: offset, end: response.HighWatermark}
		return p.read(partition, response.Records)
	})
	if err != nil {
		return p, c.failed("read "+topic, err)
	}
	return p, nil
}

// restart returns an empty page that leads to a partition's first message.
func (c *Cluster) restart(ctx context.Context, topic string, partition int, offset int64) (page, error) {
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
	return page{next: span.FirstOffset, end: span.LastOffset, gone: max(span.FirstOffset-offset, 0)}, span.Error
}

func (p *page) read(partition int, records kafkago.RecordReader) error {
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
			p.messages = append(p.messages, Message{partition, record.Offset, value, record.Headers})
			p.next = record.Offset + 1
		}
	}
	p.next = max(p.next, asked+1) // compaction may have emptied the rest of the batch
	return nil
}

// Scan reads a topic outside any group, from its oldest messages on.
type Scan struct {
	cluster *Cluster
	topic   Topic
	next    map[int]int64
}

// Scan starts a scan.
func (c *Cluster) Scan(t Topic) *Scan { return &Scan{c, t, map[int]int64{}} }

// Advance reads on, until the topic's present end or until take returns false or an error.
func (s *Scan) Advance(ctx context.Context, take func([]Message) (more bool, err error)) error {
	partitions, err := s.cluster.Partitions(ctx, s.topic)
	if err != nil {
		return err
	}
	for partition := range partitions {
		for end := int64(-1); end < 0 || s.next[partition] < end; {
			p, err := s.cluster.fetch(ctx, s.topic.Name, partition, s.next[partition])
			if err != nil {
				return err
			}
			if end < 0 || p.end < end {
				end = p.end
			}
			more, err := take(p.messages)
			if err != nil {
				return err
			}
			s.next[partition] = p.next
			if !more {
				return nil
			}
		}
	}
	return nil
}
