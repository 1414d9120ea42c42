// Package letters tests the built binary's letters with a real SMTP server, and its Atom feeds with a real parser.
package letters
