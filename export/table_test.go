package export

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

func written(t *testing.T, format string) []byte {
	var file bytes.Buffer
	w, err := NewTableWriter(&file, format, []Column{{"text", TextColumn}, {"label", LabelColumn}, {"n", IntegerColumn}, {"time", TimeColumn}, {"day", DayColumn}})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range [][]Value{
		{Text("=1+1"), Text("a,\"b\"\xff"), Number(-1), Number(86_401), Number(1)},
		{{}, Text(""), Number(0), {}, {}},
	} {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestCSVDefusesFormulas(t *testing.T) {
	const want = "text,label,n,time,day\n'=1+1,\"a,\"\"b\"\"\ufffd\",-1,1970-01-02T00:00:01Z,1970-01-02\n,,0,,\n"
	if got := string(written(t, "csv")); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParquetKeepsTextAndTellsNullFromZero(t *testing.T) {
	type row struct {
		Text  *string `parquet:"text"`
		Label *string `parquet:"label"`
		N     *int64  `parquet:"n"`
		Time  *int64  `parquet:"time"`
		Day   *int32  `parquet:"day"`
	}
	file := written(t, "parquet")
	got, err := parquet.Read[row](bytes.NewReader(file), int64(len(file)))
	want := []row{
		{new("=1+1"), new("a,\"b\"\ufffd"), new(int64(-1)), new(time.Unix(86_401, 0).UnixMilli()), new(int32(1))},
		{Label: new(""), N: new(int64(0))},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
