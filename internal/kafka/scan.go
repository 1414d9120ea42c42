package kafka

import "context"

// Scan reads a topic outside any group, from its oldest messages on.
type Scan struct {
	cluster *Cluster
	topic   Topic
	cursors []*cursor
}

// Scan starts a scan.
func (c *Cluster) Scan(t Topic) *Scan { return &Scan{cluster: c, topic: t} }

// Advance reads on, until the topic's present end or until take returns false or an error.
func (s *Scan) Advance(ctx context.Context, take func([]Message) (more bool, err error)) error {
	partitions, err := s.cluster.Partitions(ctx, s.topic)
	if err != nil {
		return err
	}
	for len(s.cursors) < partitions {
		s.cursors = append(s.cursors, newCursor(len(s.cursors), 0))
	}
	for _, at := range s.cursors {
		at.end = -1
	}
	for {
		wanted := unfinished(s.cursors)
		if len(wanted) == 0 {
			return nil
		}
		pages, err := s.cluster.fetch(ctx, s.topic.Name, wanted)
		if err != nil {
			return err
		}
		for _, p := range pages {
			more := true
			if len(p.messages) > 0 {
				more, err = take(p.messages)
			}
			if err != nil {
				return err
			}
			p.moveCursor(true)
			if !more {
				return nil
			}
		}
	}
}
