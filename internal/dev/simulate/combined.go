package simulate

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"os"
	"strconv"
)

// AppendCombined appends the request as a line of Apache's Combined format, with its line end.
func (r Request) AppendCombined(line []byte) []byte {
	line = append(r.Address.AppendTo(line), " - - ["...)
	line = r.Time.AppendFormat(line, "02/Jan/2006:15:04:05 -0700")
	line = append(append(append(line, `] "GET `...), r.Target...), ` HTTP/1.1" `...)
	line = append(strconv.AppendInt(line, int64(r.Status), 10), ' ')
	if r.Bytes == 0 {
		line = append(line, '-')
	} else {
		line = strconv.AppendInt(line, r.Bytes, 10)
	}
	line = append(append(line, ` "`...), cmp.Or(r.Referrer, "-")...)
	line = append(append(line, `" "`...), cmp.Or(r.Agent, "-")...)
	return append(line, "\"\n"...)
}

// WriteCombined writes the traffic as a Combined log.
func WriteCombined(w io.Writer, o Options) error {
	out := bufio.NewWriterSize(w, 1<<16)
	var line []byte
	for r := range Requests(o) {
		line = r.AppendCombined(line[:0])
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteCombinedFile writes the traffic as a Combined log to a file, which it replaces.
func WriteCombinedFile(path string, o Options) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(WriteCombined(f, o), f.Close())
}
