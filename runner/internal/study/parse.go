package study

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"smpprun/core"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/source"
)

// Limits on a study file. The last two keep the recursive parser off the end of its stack.
const (
	maxFileSize  = 4 << 20
	maxNesting   = 100
	maxOperators = 100_000
)

// parse reads a study file. It returns nil after a syntax error.
func parse(path string, plugins []core.Plugin, memory *account, faults *Faults) *hclsyntax.Body {
	data, err := source.ReadFile(path, maxFileSize)
	if err != nil {
		faults.Error(err)
		return nil
	}
	text, guessed, err := core.DecodeText(data)
	if err != nil {
		faults.Error(fmt.Errorf("%s: %w", path, err))
		return nil
	}
	if guessed {
		faults.Warn(fmt.Errorf("%s is not UTF-8 and was read as Windows-1252; if its accents come out wrong, save it as UTF-8", path))
	}
	tokens := mostTokens(text)
	err = cmp.Or(memory.afford(tokens*bytesPerParsedToken), memory.keep(tokens*bytesPerToken))
	if err != nil {
		faults.Error(fmt.Errorf("reading %s %w; raise --memory", path, err))
		return nil
	}
	text = plainSpaces(commentTitle(path, text, plugins, faults))
	faults.files = map[string]*hcl.File{path: {Bytes: text}}
	if !checkTokens(path, text, faults) {
		return nil
	}
	file, diagnostics := hclsyntax.ParseConfig(text, path, hcl.InitialPos)
	faults.files[path] = file
	faults.add(diagnostics...)
	if diagnostics.HasErrors() {
		return nil
	}
	return file.Body.(*hclsyntax.Body)
}

// Format returns a study file in the canonical layout, as UTF-8, or nil after
// a syntax error.
func Format(path string, plugins []core.Plugin, faults *Faults) []byte {
	if parse(path, plugins, new(account), faults) == nil {
		return nil
	}
	text := bytes.TrimRight(hclwrite.Format(faults.files[path].Bytes), " \t\n")
	if len(text) == 0 {
		return []byte{}
	}
	return append(text, '\n')
}

// commentTitle turns a first line of plain words into a comment, unless it may
// be a mistyped attribute or block such as "repetitions 3".
func commentTitle(path string, text []byte, plugins []core.Plugin, faults *Faults) []byte {
	match := regexp.MustCompile(`^\s*(\pL+)[^={}"\n]*\n`).FindSubmatchIndex(text)
	if match == nil {
		return text
	}
	lineEnd, wordStart, wordEnd := match[1], match[2], match[3]
	title := strings.TrimSpace(string(text[:lineEnd]))
	firstWord := string(text[wordStart:wordEnd])
	keywords := append(topAttributes(), topBlockNames(plugins)...)

	opensComment := strings.Contains(title, "/*")
	goesOn := bytes.IndexAny(bytes.TrimSpace(text[lineEnd:]), "={") == 0
	isMisspelt := len(strings.Fields(title)) <= 2 && human.Nearest(firstWord, keywords) != ""
	if opensComment || goesOn || isMisspelt || slices.Contains(keywords, firstWord) {
		return text
	}
	faults.Warn(fmt.Errorf("%s starts with %q, which was taken for a title; put # before it", path, title))
	return slices.Concat(text[:wordStart], []byte("# "), text[wordStart:])
}

// plainSpaces replaces no-break and other odd spaces outside strings and comments.
func plainSpaces(text []byte) []byte {
	odd := func(r rune) bool {
		return r > unicode.MaxASCII && (unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF')
	}
	if !bytes.ContainsFunc(text, odd) {
		return text
	}
	tokens, _ := hclsyntax.LexConfig(text, "", hcl.InitialPos)
	var out []byte
	end := 0
	for _, token := range tokens {
		if token.Type == hclsyntax.TokenInvalid && len(bytes.TrimFunc(token.Bytes, odd)) == 0 {
			out = append(out, text[end:token.Range.Start.Byte]...)
			out = append(out, ' ')
			end = token.Range.End.Byte
		}
	}
	return append(out, text[end:]...)
}

// checkTokens refuses what would exhaust the parser or be misread by it.
func checkTokens(path string, text []byte, faults *Faults) bool {
	tokens, _ := hclsyntax.LexConfig(text, path, hcl.InitialPos)
	var depth, operators int
	sound := true
	for i, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenOParen, hclsyntax.TokenOBrack, hclsyntax.TokenOBrace, hclsyntax.TokenTemplateInterp:
			depth++
		case hclsyntax.TokenTemplateControl:
			depth++
			operators++
		case hclsyntax.TokenCParen, hclsyntax.TokenCBrack, hclsyntax.TokenCBrace, hclsyntax.TokenTemplateSeqEnd:
			depth = max(0, depth-1)
		case hclsyntax.TokenNumberLit:
			sound = checkRange(token, faults) && checkComma(tokens, i, faults) && sound
		case hclsyntax.TokenBang, hclsyntax.TokenQuestion, hclsyntax.TokenMinus, hclsyntax.TokenPlus, hclsyntax.TokenStar,
			hclsyntax.TokenSlash, hclsyntax.TokenPercent, hclsyntax.TokenAnd, hclsyntax.TokenOr:
			operators++
		}
		if depth > maxNesting {
			faults.Error(fmt.Errorf("%s:%d: expressions are nested deeper than the limit of %d", path, token.Range.Start.Line, maxNesting))
			return false
		}
		if operators > maxOperators {
			faults.Error(fmt.Errorf("%s:%d: the study has more than the limit of %d operators", path, token.Range.Start.Line, maxOperators))
			return false
		}
	}
	return sound
}

// checkRange refuses a number that a float64 would turn into infinity or 0.
func checkRange(token hclsyntax.Token, faults *Faults) bool {
	mantissa, _, _ := strings.Cut(strings.ToLower(string(token.Bytes)), "e")
	x, err := strconv.ParseFloat(string(token.Bytes), 64)
	overflows := err != nil && x != 0
	underflows := err == nil && x == 0 && strings.Trim(mantissa, "0.") != ""
	if overflows || underflows {
		faults.Errorf(token.Range, "Number out of range", "Numbers must fit a 64-bit float.")
		return false
	}
	return true
}

// checkComma refuses the number at tokens[i] if it seems to be the digits after
// a decimal comma. [4,6] is a list of two. But nobody writes 05 on its own, or
// spaces only every other comma of a list, as in [0,5, 1,25].
func checkComma(tokens hclsyntax.Tokens, i int, faults *Faults) bool {
	if i < 2 {
		return true
	}
	before, comma, after := tokens[i-2], tokens[i-1], tokens[i]
	touches := before.Range.End.Byte+1 == after.Range.Start.Byte
	if before.Type != hclsyntax.TokenNumberLit || comma.Type != hclsyntax.TokenComma || !touches {
		return true
	}
	bothWhole := !bytes.Contains(before.Bytes, []byte(".")) && !bytes.Contains(after.Bytes, []byte("."))
	alternates := spaceAfterComma(tokens, i+1) > 0 && spaceAfterComma(tokens, i+3) == 0
	leadingZero := len(after.Bytes) > 1 && after.Bytes[0] == '0' && unicode.IsDigit(rune(after.Bytes[1]))
	if leadingZero || bothWhole && alternates {
		faults.Errorf(hcl.RangeBetween(before.Range, after.Range), "Ambiguous comma",
			"%s,%s looks like one number with a decimal comma or a thousands separator, but would be read as two. "+
				"Write a decimal point and no separators, or put a space after the comma.", before.Bytes, after.Bytes)
		return false
	}
	return true
}

// spaceAfterComma returns the bytes between the comma at tokens[i] and the number
// that follows it, or -1 if those are other tokens.
func spaceAfterComma(tokens hclsyntax.Tokens, i int) int {
	if i+1 >= len(tokens) || tokens[i].Type != hclsyntax.TokenComma || tokens[i+1].Type != hclsyntax.TokenNumberLit {
		return -1
	}
	return tokens[i+1].Range.Start.Byte - tokens[i].Range.End.Byte
}
