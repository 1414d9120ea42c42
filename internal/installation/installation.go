// Package installation lets a command work on the store of the host's service,
// with the service's settings and as its user.
package installation

import (
	"os"
	"path/filepath"
	"strings"
)

// The places that the systemd units name.
const (
	DataDir         = "/var/lib/footfall"
	SettingsFile    = "/etc/footfall/footfall.toml"
	EnvironmentFile = "/etc/footfall/environment"
)

// Service is Footfall as the package installs it.
type Service struct {
	// Dir is its data directory.
	Dir string
	// Environment holds the variables that the units run with.
	Environment map[string]string
	// Unread says why the environment file is missing from them, if there is one.
	Unread error

	uid, gid int // of the directory
}

// Find returns the service that is installed below root, or nil.
func Find(root string) *Service {
	settings := filepath.Join(root, SettingsFile)
	if _, err := os.Stat(settings); err != nil {
		return nil
	}
	s := &Service{Environment: map[string]string{"FOOTFALL_DATA": filepath.Join(root, DataDir), "FOOTFALL_CONFIG": settings}}
	text, err := os.ReadFile(filepath.Join(root, EnvironmentFile))
	if !os.IsNotExist(err) {
		s.Unread = err
	}
	s.readEnvironment(string(text))
	s.Dir = s.Environment["FOOTFALL_DATA"]
	info, err := os.Stat(s.Dir)
	if err != nil {
		return nil
	}
	var known bool
	if s.uid, s.gid, known = owner(info); !known {
		return nil
	}
	return s
}

// readEnvironment reads systemd's lines of NAME=VALUE, with their quotes and backslashes.
func (s *Service) readEnvironment(text string) {
	continued := ""
	for line := range strings.Lines(text) {
		line, continued = continued+strings.TrimRight(line, "\r\n"), ""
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
func (s *Service) Admits(uid int) bool { return uid == 0 || uid == s.uid }

// Uses reports whether dir is the service's data directory, by any name.
func (s *Service) Uses(dir string) bool {
	own, ownErr := os.Stat(s.Dir)
	other, err := os.Stat(dir)
	return ownErr == nil && err == nil && os.SameFile(own, other)
}
