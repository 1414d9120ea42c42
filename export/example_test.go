package export_test

import (
	"log"
	"os"

	"github.com/footfall-stats/footfall/export"
)

func Example() {
	out, err := export.NewCountWriter(os.Stdout, "csv")
	if err != nil {
		log.Fatal(err)
	}
	count := export.Count{Repository: "main", Document: "42", Period: "2024-03", Figures: export.Figures{Views: 7, Downloads: 3}}
	if err := out.Write(count); err != nil {
		log.Fatal(err)
	}
	if err := out.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// repository,document,period,views,downloads,unique_investigations,unique_requests,robot_views,robot_downloads
	// main,42,2024-03,7,3,,,,
}

func ExampleNewTableWriter() {
	columns := []export.Column{{Name: "document", Type: export.TextColumn}, {Name: "time", Type: export.TimeColumn}}
	out, err := export.NewTableWriter(os.Stdout, "csv", columns)
	if err != nil {
		log.Fatal(err)
	}
	if err := out.Write([]export.Value{export.Text("42"), export.Number(1709287200)}); err != nil {
		log.Fatal(err)
	}
	if err := out.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// document,time
	// 42,2024-03-01T10:00:00Z
}
