//go:build linux

package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestPackageHoldsWhatExists(t *testing.T) {
	t.Chdir("../../deploy")
	description, script := testenv.Read(t, "debian/nfpm.yaml"), testenv.Read(t, "../scripts/dist.sh")
	sources := regexp.MustCompile(`(?:src|install|remove): ([^,\n]+)`).FindAllStringSubmatch(description, -1)
	if len(sources) < 10 {
		t.Fatalf("sources: %v", sources)
	}
	for _, source := range sources {
		path := source[1]
		if strings.HasPrefix(path, "debian/") || strings.HasPrefix(path, "deploy/") {
			if found, _ := filepath.Glob(strings.TrimPrefix(path, "deploy/")); len(found) == 0 {
				t.Errorf("there is no %s", path)
			}
		} else if !strings.Contains(script, strings.TrimSuffix(filepath.Base(path), ".gz")) {
			t.Errorf("dist.sh does not make %s", path)
		}
	}
	for _, file := range []string{serviceSettingsFile, serviceEnvironmentFile} {
		if !strings.Contains(description, "dst: "+file+", type: config") {
			t.Errorf("an upgrade would overwrite %s", file)
		}
	}
	if strings.Contains(description, "dst: "+serviceDataDir) {
		t.Error("the data directory must not be dpkg's to remove")
	}
}

func TestPackageAndCommandsAgreeWithTheUnits(t *testing.T) {
	t.Chdir("../../deploy")
	services, _ := filepath.Glob("systemd/*.service")
	for _, service := range services {
		want := "Environment=FOOTFALL_DATA=" + serviceDataDir + " FOOTFALL_CONFIG=" + serviceSettingsFile +
			"\nEnvironmentFile=-" + serviceEnvironmentFile
		if !strings.Contains(testenv.Read(t, service), want) {
			t.Errorf("%s lacks\n%s", service, want)
		}
	}
	units, _ := filepath.Glob("systemd/footfall-*")
	for _, unit := range units {
		if !strings.Contains(testenv.Read(t, "debian/prerm"), filepath.Base(unit)) {
			t.Errorf("removing the package does not stop %s", unit)
		}
	}
	for _, script := range []string{"debian/postinst", "debian/prerm", "debian/postrm", "../scripts/dist.sh", "../scripts/version.sh"} {
		if out, err := exec.CommandContext(t.Context(), "sh", "-n", script).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", script, err, out)
		}
	}
}
