package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

func owner(info fs.FileInfo) (uid, gid int, known bool) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return 0, 0, false
	}
	return int(stat.Uid), int(stat.Gid), true
}

// Enter makes a process of root work as the service's user, so that the service can
// open every file that it makes, even if it is killed. It can still read all that
// root can. For any other user Enter does nothing.
func (s *installedService) Enter() error {
	if os.Geteuid() != 0 || s.uid == 0 {
		return nil
	}
	err := syscall.Setgroups(s.groups())
	if err == nil {
		err = syscall.Setegid(s.gid)
	}
	if err == nil {
		err = syscall.Seteuid(s.uid)
	}
	if err != nil {
		return fmt.Errorf("cannot work as the owner of %s: %w. Run the command as that user", s.Dir, err)
	}
	keepReading()
	return nil
}

// Leave undoes Enter, for the time it takes to make a file that root has named.
func (s *installedService) Leave() error {
	if os.Getuid() != 0 {
		return nil
	}
	return errors.Join(syscall.Seteuid(0), syscall.Setegid(os.Getgid()))
}

func (s *installedService) groups() []int {
	groups := []int{s.gid}
	if account, err := user.LookupId(strconv.Itoa(s.uid)); err == nil {
		ids, _ := account.GroupIds()
		for _, id := range ids {
			if n, err := strconv.Atoi(id); err == nil {
				groups = append(groups, n)
			}
		}
	}
	return groups
}

// keepReading takes up again the right to read any file. Containers often have it only
// together with the right to write. A build with cgo cannot change all its threads, and
// reads what the service can.
func keepReading() {
	header := &unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	sets := new([2]unix.CapUserData)
	if unix.Capget(header, &sets[0]) != nil {
		return
	}
	reading := uint32(1 << unix.CAP_DAC_READ_SEARCH)
	if sets[0].Permitted&reading == 0 {
		reading = 1 << unix.CAP_DAC_OVERRIDE
	}
	sets[0].Effective = sets[0].Permitted & (reading | 1<<unix.CAP_NET_BIND_SERVICE)
	_, _, _ = syscall.AllThreadsSyscall(unix.SYS_CAPSET, uintptr(unsafe.Pointer(header)), uintptr(unsafe.Pointer(sets)), 0)
}
