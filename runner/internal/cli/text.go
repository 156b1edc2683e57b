package cli

import (
	"slices"
	"strconv"
	"strings"
)

// firstOf cuts a list short for printing, and says how many items it left out.
func firstOf[T any](items []T, most int) (shown []T, hidden int) {
	shown = items[:min(most, len(items))]
	return shown, len(items) - len(shown)
}

// commandLine joins words, quoting those that would otherwise mislead a reader.
func commandLine(words []string) string {
	words = slices.Clone(words)
	for i, word := range words {
		quoted := strconv.Quote(word)
		hasEscapes := quoted != `"`+word+`"`
		if word == "" || hasEscapes || strings.ContainsAny(word, " ';") {
			words[i] = quoted
		}
	}
	return strings.Join(words, " ")
}
