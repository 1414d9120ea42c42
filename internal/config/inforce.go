package config

// InForce holds the settings that a process goes by.
type InForce struct{ settings *Settings }

// NewInForce starts with the settings that the process has read.
func NewInForce(settings *Settings) *InForce { return &InForce{settings: settings} }

// Current returns the settings in force. Callers must not change them, and should ask again for each piece of work.
func (f *InForce) Current() *Settings { return f.settings }
