package export

import (
	"bufio"
	"bytes"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/s2"
)

// blockSize is what each run costs in memory, a few times over, while the runs are merged.
const blockSize = 32 << 10

// Sorter orders records by their bytes.
type Sorter struct {
	Dir   string // for a temporary file
	Limit int    // the bytes to hold in memory

	held []byte
	// records point into held.
	records [][]byte
	file    *os.File
	ends    []int64 // of the sorted runs in the file
}

// Add takes a copy of a record.
func (s *Sorter) Add(record []byte) error {
	if len(s.held)+len(record) > s.Limit {
		if err := s.spill(); err != nil {
			return err
		}
	}
	if s.held == nil {
		s.held = make([]byte, 0, s.Limit)
	}
	s.held = append(s.held, record...)
	s.records = append(s.records, s.held[len(s.held)-len(record):])
	return nil
}

func (s *Sorter) spill() (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot sort in %s: %w", s.Dir, err)
		}
	}()
	if s.file == nil {
		s.file, err = os.CreateTemp(s.Dir, ".sort-*")
		if err != nil {
			return err
		}
		// Without a name, not even a killed process leaves it behind. Windows refuses; see Close.
		_ = os.Remove(s.file.Name())
	}
	slices.SortFunc(s.records, bytes.Compare)
	w := s2.NewWriter(s.file, s2.WriterBlockSize(blockSize), s2.WriterConcurrency(1))
	var framed []byte
	for _, record := range s.records {
		framed = append(binary.AppendUvarint(framed[:0], uint64(len(record))), record...)
		if _, err := w.Write(framed); err != nil {
			return err
		}
	}
	if err := w.Close(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.held, s.records, s.ends = s.held[:0], s.records[:0], append(s.ends, end)
	return err
}

// Drain passes on the records in order, each valid during its call, and leaves the sorter empty.
func (s *Sorter) Drain(each func([]byte) error) error {
	defer s.Close()
	if s.file != nil {
		if err := s.spill(); err != nil {
			return err
		}
		return s.merge(each)
	}
	slices.SortFunc(s.records, bytes.Compare)
	for _, record := range s.records {
		if err := each(record); err != nil {
			return err
		}
	}
	return nil
}

// Close drops the records.
func (s *Sorter) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
	s.held = s.held[:0]
	s.records = s.records[:0]
	s.file = nil
	s.ends = nil
}

func (s *Sorter) merge(each func([]byte) error) error {
	var open runs
	var start int64
	for _, end := range s.ends {
		packed := io.NewSectionReader(s.file, start, end-start)
		r := &run{in: bufio.NewReader(s2.NewReader(packed, s2.ReaderMaxBlockSize(blockSize)))}
		if more, err := r.next(); err != nil {
			return err
		} else if more {
			heap.Push(&open, r)
		}
		start = end
	}
	for len(open) > 0 {
		if err := each(open[0].record); err != nil {
			return err
		}
		if more, err := open[0].next(); err != nil {
			return err
		} else if more {
			heap.Fix(&open, 0)
		} else {
			heap.Pop(&open)
		}
	}
	return nil
}

type run struct {
	in     *bufio.Reader
	record []byte
}

func (r *run) next() (more bool, err error) {
	n, err := binary.ReadUvarint(r.in)
	if errors.Is(err, io.EOF) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	r.record = slices.Grow(r.record[:0], int(n))[:n]
	_, err = io.ReadFull(r.in, r.record)
	return true, err
}

// runs is a heap.Interface.
type runs []*run

func (h *runs) Len() int           { return len(*h) }
func (h *runs) Less(i, j int) bool { return bytes.Compare((*h)[i].record, (*h)[j].record) < 0 }
func (h *runs) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runs) Push(r any)         { *h = append(*h, r.(*run)) }

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
