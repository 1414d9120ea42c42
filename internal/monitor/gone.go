package monitor

import (
	"errors"
	"os"
	"sync"
	"syscall"
)

// pidSpace names the set of processes whose ids this one can look up. It is
// empty where that is unknown. A host's name would not do: containers share it.
var pidSpace = sync.OnceValue(func() string {
	boot, bootErr := os.ReadFile("/proc/sys/kernel/random/boot_id")
	namespace, err := os.Readlink("/proc/self/ns/pid")
	if bootErr != nil || err != nil {
		return ""
	}
	return clean(string(boot), maxName) + namespace
})

// gone reports that the process is known not to exist, which spares the wait
// for its missing heartbeats.
func (s *Snapshot) gone() bool {
	if s.PIDSpace == "" || s.PIDSpace != pidSpace() {
		return false
	}
	process, err := os.FindProcess(s.PID)
	if err != nil {
		return false
	}
	defer process.Release() //nolint:errcheck // only a handle
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
