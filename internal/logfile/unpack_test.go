package logfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestCompression(t *testing.T) {
	var text strings.Builder
	for i := range 30_000 { // enough for several blocks of each kind
		fmt.Fprintf(&text, "line %d end%120s\n", i+1, "")
	}
	for _, tool := range []string{"gzip", "bzip2", "xz", "zstd"} {
		t.Run(tool, func(t *testing.T) {
			got, _, err := readAll(t, strings.NewReader(testenv.Packed(t, tool, "")+testenv.Packed(t, tool, "a\nb")+testenv.Packed(t, tool, "c\n")))
			if !errors.Is(err, io.EOF) || !slices.Equal(got, []string{"1 a", "2 bc"}) {
				t.Errorf("concatenated: %q, %v", got, err)
			}
			got, _, err = readAll(t, strings.NewReader(testenv.Packed(t, tool, strings.Repeat("x", 8*ChunkSize)+"\nb")))
			if !errors.Is(err, io.EOF) || !slices.Equal(got, []string{"1 long", "2 b"}) {
				t.Errorf("one huge line: %.20q, %v", got, err)
			}
			whole := testenv.Packed(t, tool, text.String())
			for _, size := range []int{12, len(whole) * 2 / 3, len(whole) - 1} {
				got, _, err := readAll(t, strings.NewReader(whole[:size]))
				if !errors.Is(err, ErrCutOff) || size > 12 && len(got) == 0 {
					t.Errorf("cut at %d: %d lines, %v", size, len(got), err)
				}
				if n := len(got); n > 0 && got[n-1] != fmt.Sprintf("%d line %d end", n, n) {
					t.Errorf("cut at %d: %q", size, got[n-1])
				}
			}
		})
	}
}

func smallXZ() []byte {
	var b bytes.Buffer
	w, _ := xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&b)
	_, _ = io.WriteString(w, "a\n")
	_ = w.Close()
	return b.Bytes()
}

func TestAHugeWindowIsRefused(t *testing.T) {
	greedy := smallXZ()
	header := greedy[xz.HeaderLen:][:12]
	header[4] = 40 // a dictionary of 4 GiB
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	for name, file := range map[string]string{
		"xz": string(greedy), "a later xz stream": string(smallXZ()) + string(greedy),
		"an inner layer": zipped("\x28\xb5\x2f\xfd\x00\x88\x09\x00\x00a"), // a window of 128 MiB
		"zstd":           "\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x00a",         // a window of 2 GiB
	} {
		if _, _, err := readAll(t, strings.NewReader(file)); !errors.Is(err, errWindow) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	encoder, _ := zstd.NewWriter(nil)
	for _, seed := range [][]byte{
		[]byte("#Fields: date time\r\na\x00b\xe9"), []byte("\xff\xfea\x00\n\x00"), []byte("2026-03-01T09:00:00Z stdout P a \n"),
		[]byte(zipped("a\n")), smallXZ(), encoder.EncodeAll([]byte("a\n"), nil),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		lines, _, _ := readAll(t, bytes.NewReader(file))
		for _, line := range lines {
			if strings.ContainsAny(line, "\r\n\x00") || strings.ToValidUTF8(line, "") != line {
				t.Errorf("%q", line)
			}
		}
	})
}
