package platform

import (
	"crypto/sha256"
	"encoding/hex"
	"sync"
)

// Revision returns a digest of all profiles. It differs between two releases whose profiles differ.
func Revision() string { return revision() }

var revision = sync.OnceValue(func() string {
	entries, err := profileFiles.ReadDir("profiles")
	if err != nil {
		panic(err)
	}
	sum := sha256.New()
	sum.Write(wallsFile)
	for _, entry := range entries {
		data, err := profileFiles.ReadFile("profiles/" + entry.Name())
		if err != nil {
			panic(err)
		}
		sum.Write([]byte(entry.Name()))
		sum.Write(data)
	}
	return hex.EncodeToString(sum.Sum(nil))
})
