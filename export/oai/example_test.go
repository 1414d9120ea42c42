package oai_test

import (
	"context"
	"encoding/xml"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/footfall-stats/footfall/export/oai"
)

// oneRecord is a source that holds a single record.
type oneRecord struct{ header oai.Header }

func (oneRecord) Sets(context.Context) ([]oai.Set, error) { return nil, nil }

func (s oneRecord) List(context.Context, oai.Query, int) ([]oai.Header, error) {
	return []oai.Header{s.header}, nil
}

func (oneRecord) Count(context.Context, oai.Query) (int, error) { return 1, nil }

func (s oneRecord) Find(_ context.Context, id string) (oai.Header, bool, error) {
	return s.header, id == s.header.ID, nil
}

func (oneRecord) Load(context.Context, string, []oai.Header) ([]oai.Metadata, error) {
	return []oai.Metadata{oai.DublinCore{Title: "Usage in March"}.Append}, nil
}

func Example() {
	repository := oai.Repository{Name: "Usage", Domain: "repository.example", Formats: []oai.Format{oai.DublinCoreFormat()}}
	handler := oai.Handler(repository, oneRecord{oai.Header{ID: "march", Position: 1}})

	request := httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/oai?verb=ListRecords&metadataPrefix=oai_dc", nil)
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, request)

	var list struct {
		Identifier string `xml:"ListRecords>record>header>identifier"`
		Title      string `xml:"ListRecords>record>metadata>dc>title"`
	}
	if err := xml.Unmarshal(response.Body.Bytes(), &list); err != nil {
		log.Fatal(err)
	}
	fmt.Println(list.Identifier, list.Title)
	// Output: oai:repository.example:march Usage in March
}
