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

// A recordSorter orders records by their bytes. What exceeds its limit goes to a
// temporary file in sorted runs, which are merged at the end.
type recordSorter struct {
	dir   string // for a temporary file
	limit int    // the bytes to hold in memory

	held []byte
	// records point into held.
	records [][]byte
	file    *os.File
	ends    []int64 // of the sorted runs in the file
}

// Add takes a copy of a record.
func (s *recordSorter) Add(record []byte) error {
	if len(s.held)+len(record) > s.limit {
		if err := s.spill(); err != nil {
			return err
		}
	}
	if s.held == nil {
		s.held = make([]byte, 0, s.limit)
	}
	s.held = append(s.held, record...)
	s.records = append(s.records, s.held[len(s.held)-len(record):])
	return nil
}

// spill moves the records from memory to the file, as one sorted run.
func (s *recordSorter) spill() (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot sort in %s: %w", s.dir, err)
		}
	}()
	if s.file == nil {
		s.file, err = os.CreateTemp(s.dir, ".sort-*")
		if err != nil {
			return err
		}
		// The file is removed while it is open, so that even a killed process leaves
		// nothing behind. Windows refuses that, so Close tries again.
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
	s.held = s.held[:0]
	s.records = s.records[:0]
	s.ends = append(s.ends, end)
	return err
}

// Drain passes on the records in order, each valid during its call, and leaves the sorter empty.
func (s *recordSorter) Drain(each func([]byte) error) error {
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
func (s *recordSorter) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
	s.held = s.held[:0]
	s.records = s.records[:0]
	s.file = nil
	s.ends = nil
}

func (s *recordSorter) merge(each func([]byte) error) error {
	var open runs
	var start int64
	for _, end := range s.ends {
		packed := io.NewSectionReader(s.file, start, end-start)
		r := &run{in: bufio.NewReader(s2.NewReader(packed, s2.ReaderMaxBlockSize(blockSize)))}
		more, err := r.next()
		if err != nil {
			return fmt.Errorf("cannot read sorted rows back from %s: %w", s.dir, err)
		}
		if more {
			heap.Push(&open, r)
		}
		start = end
	}
	for len(open) > 0 {
		if err := each(open[0].record); err != nil {
			return err
		}
		more, err := open[0].next()
		if err != nil {
			return fmt.Errorf("cannot read sorted rows back from %s: %w", s.dir, err)
		}
		if more {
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
