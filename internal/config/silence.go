package config

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// parseSilence reads a length of time, which may be in days, or "off" as a negative one.
func parseSilence(s string) (time.Duration, error) {
	if s == "off" {
		return -1, nil
	}
	length, err := time.ParseDuration(s)
	if number, ok := strings.CutSuffix(s, "d"); ok {
		var days uint64
		days, err = strconv.ParseUint(number, 10, 16)
		length = time.Duration(days) * 24 * time.Hour //nolint:gosec // 16 bits
	}
	if err != nil || length <= 0 {
		return 0, errors.New(`this is no length of time; write one such as "90m", "12h" or "3d", or "off"`)
	}
	return length, nil
}
