package export

import (
	"fmt"
	"io"
	"reflect"

	"github.com/parquet-go/parquet-go"
)

// groupBytes is about how much data a row group holds. It waits in memory until it is full.
const groupBytes = 32 << 20

var parquetTypes = [...]struct {
	holder  reflect.Type
	options string
}{
	TextColumn:    {reflect.TypeFor[string](), ",plain"},
	LabelColumn:   {reflect.TypeFor[string](), ",dict"},
	IntegerColumn: {reflect.TypeFor[int64](), ""},
	TimeColumn:    {reflect.TypeFor[int64](), ",timestamp(millisecond)"},
	DayColumn:     {reflect.TypeFor[int32](), ",date"},
}

// newParquetWriter returns a writer that keeps text as it is, and compresses with zstd.
func newParquetWriter(w io.Writer, columns []Column) *parquetWriter {
	// The library keeps the order of a struct's fields, but sorts those of a parquet.Group.
	fields := make([]reflect.StructField, len(columns))
	for i, c := range columns {
		t := parquetTypes[c.Type]
		fields[i] = reflect.StructField{Name: fmt.Sprint("F", i), Type: t.holder, Tag: reflect.StructTag(`parquet:"` + c.Name + t.options + `,optional"`)}
	}
	schema := parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface())
	out := parquet.NewGenericWriter[any](w, parquet.NewSchema("footfall", schema), parquet.Compression(&parquet.Zstd))
	return &parquetWriter{out: out, columns: columns, rows: []parquet.Row{make(parquet.Row, len(columns))}}
}

type parquetWriter struct {
	out     *parquet.GenericWriter[any] // the columns are known only at run time
	columns []Column
	rows    []parquet.Row
	waiting int // bytes
}

func (w *parquetWriter) Write(row []Value) error {
	for i, v := range row {
		var cell parquet.Value
		defined := 1
		switch t := w.columns[i].Type; {
		case !v.set:
			defined = 0
		case t == IntegerColumn:
			cell = parquet.Int64Value(v.number)
		case t == TimeColumn:
			cell = parquet.Int64Value(v.number * 1000)
		case t == DayColumn:
			cell = parquet.Int32Value(int32(v.number))
		default:
			cell = parquet.ByteArrayValue([]byte(v.validText()))
		}
		w.rows[0][i] = cell.Level(0, defined, i)
		w.waiting += 8 + len(v.text)
	}
	if _, err := w.out.WriteRows(w.rows); err != nil || w.waiting < groupBytes {
		return err
	}
	w.waiting = 0
	return w.out.Flush()
}

func (w *parquetWriter) Close() error { return w.out.Close() }
