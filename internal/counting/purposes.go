package counting

import (
	_ "embed"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"
)

//go:embed purposes.toml
var purposesFile string

// OtherPurpose is the purpose of every robot that purposes.toml does not name.
const OtherPurpose = "other"

type purpose struct {
	Name   string
	Agents []string // in lower case
}

var purposes = sync.OnceValue(func() []purpose {
	var file struct{ Purpose []purpose }
	if err := toml.Unmarshal([]byte(strings.ToLower(purposesFile)), &file); err != nil {
		panic("the built-in purposes.toml is damaged: " + err.Error())
	}
	return file.Purpose
})

// purposeOf returns what a robot comes for, as far as its user agent says.
func purposeOf(agent string) string {
	agent = strings.ToLower(agent)
	for _, p := range purposes() {
		for _, name := range p.Agents {
			if strings.Contains(agent, name) {
				return p.Name
			}
		}
	}
	return OtherPurpose
}
