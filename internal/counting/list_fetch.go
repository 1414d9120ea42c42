package counting

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/httpclient"
)

const (
	maxBytes    = 8 << 20
	maxDownload = time.Minute
)

// The files of COUNTER's repository.
const (
	publishedAt  = "https://raw.githubusercontent.com/Project-Counter/counter-bots/HEAD/"
	patternsFile = "counter_bots.json"
	namesFile    = "robots.json"
)

// PublishedLists returns the addresses of COUNTER's lists.
func PublishedLists() []string { return []string{publishedAt + patternsFile, publishedAt + namesFile} }

// FetchLists reads and checks the lists at URLs, in files and in directories. It
// returns all of them or an error.
func FetchLists(ctx context.Context, sources []string) (lists []List, err error) {
	var places []string
	for _, source := range sources {
		found, err := expand(source)
		if err != nil {
			return nil, err
		}
		places = append(places, found...)
	}
	for _, place := range places {
		name, data, err := read(ctx, place)
		var l List
		if err == nil {
			l, err = parse(data)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		l.Source = name
		l.Installed = time.Now().UTC().Truncate(time.Second)
		if other := (InstalledLists{Lists: lists}).Of(l.Kind); other.Size == 0 {
			lists = append(lists, l)
		} else if other.Version != l.Version {
			return nil, fmt.Errorf("%s and %s are both of the kind %s, and a store holds one. Name one of them with --from", other.Source, name, l.Kind)
		}
	}
	return lists, nil
}

func isURL(source string) bool { return strings.Contains(source, "://") }

// expand finds a directory's lists: the files with COUNTER's names, else all JSON files.
func expand(source string) ([]string, error) {
	if info, err := os.Stat(source); isURL(source) || err != nil || !info.IsDir() {
		return []string{source}, nil //nolint:nilerr // reading reports it
	}
	files, err := os.ReadDir(source)
	if err != nil {
		return nil, err
	}
	var all, named []string
	for _, file := range files {
		name := strings.ToLower(file.Name())
		path := filepath.Join(source, file.Name())
		if slices.Contains([]string{patternsFile, namesFile, "counter_robots_list.json"}, name) {
			named = append(named, path)
		} else if filepath.Ext(name) == ".json" && !strings.HasPrefix(name, ".") {
			all = append(all, path)
		}
	}
	if len(named) > 0 {
		return named, nil
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s holds no .json file. Name a directory with %s or %s, or the list's file", source, patternsFile, namesFile)
	}
	return all, nil
}

// read also returns a name for the place that holds no secret.
func read(ctx context.Context, place string) (name string, data []byte, err error) {
	if isURL(place) {
		u, ok := httpclient.ParseFileURL(place)
		if !ok {
			return "--from", nil, errors.New("not an http or https URL. Name a file by its path, and percent-encode a password")
		}
		data, err = download(ctx, u)
		return httpclient.Public(u).String(), data, err
	}
	name, err = filepath.Abs(place)
	if err != nil {
		return place, nil, err
	}
	file, err := os.Open(place)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return name, nil, fmt.Errorf("%w. Name a list's file, directory or https:// address", fault.Err)
	} else if err != nil {
		return name, nil, err
	}
	defer file.Close()
	data, err = readBounded(file)
	return name, data, err
}

var errTooLarge = fmt.Errorf("larger than the limit for a list, %d MiB", maxBytes>>20)

func readBounded(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if len(data) > maxBytes {
		return nil, errTooLarge
	}
	return data, err
}

func download(ctx context.Context, u *url.URL) (data []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, maxDownload)
	defer cancel()
	client := httpclient.New(u, httpclient.Limit{Bytes: maxBytes, Err: errTooLarge})
	client.Redirects = httpclient.KeepHTTPS
	err = client.Get(ctx, *u, "*/*", func(body io.Reader) (err error) {
		data, err = io.ReadAll(body)
		return err
	})
	if err != nil && !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("cannot download it: %w. Try again, or fetch the file another way and name it with --from", err)
	}
	return data, err
}
