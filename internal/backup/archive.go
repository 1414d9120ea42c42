package backup

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/footfall-stats/footfall/internal/store"
)

const (
	magic        = "footfall-backup "
	version      = "2"
	firstVersion = "1"
	maxFrame     = 256 << 20
)

// The kinds of frame. The head comes first, and the end last.
const (
	headFrame      = 'H'
	catalogFrame   = 'C'
	monthFrame     = 'M'
	eventsFrame    = 'F'
	oldEventsFrame = 'E' // of version 1, which has no marks and no kind of network
	cellsFrame     = 'T'
	originsFrame   = 'O'
	endFrame       = 'Z'
)

// maxWindow bounds the memory that unpacking a backup takes.
const maxWindow = 64 << 20

// archiveHead is the part of a backup that is neither events nor catalog.
type archiveHead struct {
	Made     time.Time         `json:"made"`
	Key      string            `json:"key_fingerprint"`
	TimeZone string            `json:"time_zone"`
	Files    map[string][]byte `json:"files"` // of the data directory, by name
	Notes    map[string][]byte `json:"notes"`
}

// archiveWriter writes a backup.
type archiveWriter struct {
	out    *zstd.Encoder
	digest hash.Hash
	buffer []byte
}

// newArchiveWriter begins a backup. It is whole only after Close.
func newArchiveWriter(w io.Writer, head archiveHead) (*archiveWriter, error) {
	content, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(w, magic+version+"\n"); err != nil {
		return nil, err
	}
	out, err := zstd.NewWriter(w)
	if err != nil {
		return nil, err
	}
	writer := &archiveWriter{out: out, digest: sha256.New()}
	return writer, writer.frame(headFrame, content)
}

func (w *archiveWriter) frame(kind byte, content []byte) error {
	both := io.MultiWriter(w.out, w.digest)
	_, err := both.Write(binary.AppendUvarint([]byte{kind}, uint64(len(content))))
	if err == nil {
		_, err = both.Write(content)
	}
	w.buffer = content[:0]
	return err
}

// Catalog writes catalog entries.
func (w *archiveWriter) Catalog(entries []store.CatalogEntry) error {
	return w.frame(catalogFrame, appendEntries(w.buffer, entries))
}

// Piece writes a piece of a month.
func (w *archiveWriter) Piece(p store.Piece) error {
	b := binary.AppendUvarint(w.buffer, uint64(p.Month))
	switch {
	case len(p.Origins) > 0:
		return w.frame(originsFrame, appendOrigins(b, p.Origins))
	case len(p.Cells) > 0:
		return w.frame(cellsFrame, appendCells(b, p.Cells))
	case len(p.Events) == 0:
		return w.frame(monthFrame, appendMonth(b, p))
	}
	// Long agents and paths must not make a frame too large to read.
	for i := range p.Events {
		b = appendEvent(b, &p.Events[i], p.Places[i])
		if len(b) > maxFrame/8 || i == len(p.Events)-1 {
			if err := w.frame(eventsFrame, b); err != nil {
				return err
			}
			b = binary.AppendUvarint(w.buffer, uint64(p.Month))
		}
	}
	return nil
}

// Close ends the backup, but not the writer that it went to.
func (w *archiveWriter) Close() error {
	return errors.Join(w.frame(endFrame, w.digest.Sum(nil)), w.out.Close())
}

// archiveVisitor takes what a backup holds, in the order in which it was written.
type archiveVisitor struct {
	Head    func(archiveHead) error
	Catalog func([]store.CatalogEntry) error
	Piece   func(store.Piece) error
}

// Reasons to refuse a file.
var (
	ErrForeign = errors.New(`this is no backup of Footfall. Name a file that "footfall backup" wrote`)
	ErrDamaged = errors.New("the backup is damaged or cut off. Take another copy of it, or an earlier backup")
)

// beginsAsBackup reports whether a file starts as a backup does.
func beginsAsBackup(r io.Reader) bool {
	start := make([]byte, len(magic))
	_, err := io.ReadFull(r, start)
	return err == nil && string(start) == magic
}

// readArchive passes a backup to a visitor and returns its digest. Damage may show only
// at the end, so read it once before acting on it.
func readArchive(r io.Reader, v archiveVisitor) (digest string, err error) {
	raw := bufio.NewReader(r)
	line, err := raw.ReadSlice('\n')
	found, ok := strings.CutPrefix(strings.TrimSpace(string(line)), magic)
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return "", err
	case !ok:
		return "", ErrForeign
	case found != version && found != firstVersion:
		return "", fmt.Errorf("the backup has version %.8q, and this release reads up to version %s. Upgrade Footfall", found, version)
	}
	unpacked, err := zstd.NewReader(raw, zstd.WithDecoderMaxWindow(maxWindow))
	if err != nil {
		return "", err
	}
	defer unpacked.Close()
	in := bufio.NewReader(unpacked)
	sum := sha256.New()
	var content bytes.Buffer
	for first := true; ; first = false {
		kind, err := readFrame(in, &content)
		if err != nil || first != (kind == headFrame) {
			return "", ErrDamaged
		}
		if kind == endFrame {
			if _, err := in.ReadByte(); err != io.EOF || !bytes.Equal(content.Bytes(), sum.Sum(nil)) {
				return "", ErrDamaged
			}
			return hex.EncodeToString(content.Bytes()), nil
		}
		sum.Write(binary.AppendUvarint([]byte{kind}, uint64(content.Len())))
		sum.Write(content.Bytes())
		if err := v.visit(kind, content.Bytes()); err != nil {
			return "", err
		}
	}
}

func readFrame(in *bufio.Reader, content *bytes.Buffer) (kind byte, err error) {
	kind, err = in.ReadByte()
	if err != nil {
		return 0, err
	}
	length, err := binary.ReadUvarint(in)
	if err != nil || length > maxFrame {
		return 0, ErrDamaged
	}
	content.Reset()
	_, err = io.CopyN(content, in, int64(length))
	return kind, err
}

func (v archiveVisitor) visit(kind byte, content []byte) error {
	r := store.NewDecoder(content)
	switch kind {
	case headFrame:
		var head archiveHead
		if json.Unmarshal(content, &head) != nil {
			return ErrDamaged
		}
		return v.Head(head)
	case catalogFrame:
		if entries := readEntries(&r); r.Err() == nil {
			return v.Catalog(entries)
		}
	default:
		if piece := readPiece(kind, &r); r.Err() == nil {
			return v.Piece(piece)
		}
	}
	return ErrDamaged
}
