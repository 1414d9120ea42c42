package main

import (
	"os"
	"path/filepath"
	"strings"
)

// The places that the systemd units name.
const (
	serviceDataDir         = "/var/lib/footfall"
	serviceSettingsFile    = "/etc/footfall/footfall.toml"
	serviceEnvironmentFile = "/etc/footfall/environment"
)

// installedService is Footfall as the package installs it.
type installedService struct {
	// Dir is its data directory.
	Dir string
	// Environment holds the variables that the units run with.
	Environment map[string]string
	// Unread says why the environment file is missing from them, if there is one.
	Unread error

	uid, gid int // of the directory
}

// readService returns the service whose settings lie below root, or nil. Its data directory may be missing.
func readService(root string) *installedService {
	settings := filepath.Join(root, serviceSettingsFile)
	if _, err := os.Stat(settings); err != nil {
		return nil
	}
	s := &installedService{Environment: map[string]string{"FOOTFALL_DATA": filepath.Join(root, serviceDataDir), "FOOTFALL_CONFIG": settings}}
	text, err := os.ReadFile(filepath.Join(root, serviceEnvironmentFile))
	if !os.IsNotExist(err) {
		s.Unread = err
	}
	s.readEnvironment(string(text))
	s.Dir = s.Environment["FOOTFALL_DATA"]
	return s
}

// missingServiceDir returns the data directory of the service below root if it does not exist, or else "".
func missingServiceDir(root string) string {
	s := readService(root)
	if s == nil {
		return ""
	}
	if _, err := os.Stat(s.Dir); !os.IsNotExist(err) {
		return ""
	}
	return s.Dir
}

// findService returns the service that is installed below root, or nil.
func findService(root string) *installedService {
	s := readService(root)
	if s == nil {
		return nil
	}
	info, err := os.Stat(s.Dir)
	if err != nil {
		return nil
	}
	var known bool
	s.uid, s.gid, known = owner(info)
	if !known {
		return nil
	}
	return s
}

// readEnvironment reads systemd's lines of NAME=VALUE, with their quotes and backslashes.
func (s *installedService) readEnvironment(text string) {
	continued := ""
	for line := range strings.Lines(text) {
		line = continued + strings.TrimRight(line, "\r\n")
		continued = ""
		if first := strings.TrimSpace(line); strings.HasPrefix(first, "#") || strings.HasPrefix(first, ";") {
			continue
		}
		if start, ok := strings.CutSuffix(line, `\`); ok && !strings.HasSuffix(start, `\`) {
			continued = start
		} else if name, value, ok := strings.Cut(line, "="); ok {
			s.Environment[strings.TrimSpace(name)] = unquote(strings.TrimSpace(value))
		}
	}
}

func unquote(value string) string {
	switch last := len(value) - 1; {
	case last > 0 && value[0] == '\'' && value[last] == '\'':
		return value[1:last]
	case last > 0 && value[0] == '"' && value[last] == '"':
		return strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\$`, `$`, "\\`", "`").Replace(value[1:last])
	}
	return strings.NewReplacer(`\\`, `\`, `\`, ``).Replace(value)
}

// Admits reports whether a user may work on the service's store.
func (s *installedService) Admits(uid int) bool { return uid == 0 || uid == s.uid }

// Uses reports whether dir is the service's data directory, by any name.
func (s *installedService) Uses(dir string) bool {
	own, ownErr := os.Stat(s.Dir)
	other, err := os.Stat(dir)
	return ownErr == nil && err == nil && os.SameFile(own, other)
}
