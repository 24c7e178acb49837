package seqio

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

const maxDisplay = 200

// DisplayName makes a name safe to print on a terminal or in a log: what is not printable
// is escaped as in Go, and a long name is cut short.
func DisplayName(name []byte) string {
	if len(name) == 0 {
		return `""`
	}
	if len(name) <= maxDisplay {
		return printable(string(name))
	}
	end := maxDisplay
	for end > maxDisplay-utf8.UTFMax && !utf8.RuneStart(name[end]) {
		end--
	}
	return printable(string(name[:end])) + "..."
}

func printable(s string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r != utf8.RuneError && strconv.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		}
		s = s[size:]
	}
	return out.String()
}
