package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Shortening has the flags that keep a subcommand quick: where the page shows its output, and where it does not.
type Shortening struct{ Checked, Unchecked string }

// Page runs a program's commands on a page of the manual, in order, in an empty folder. A block without a language
// shows rows that the last command before it prints. Each must be among the rows printed now, with the same
// columns up to the first that is measured, and with an interval that overlaps the new one.
func Page(t *testing.T, page, program string, shorten map[string]Shortening) {
	text, err := os.ReadFile(path(page))
	if err != nil {
		t.Fatal(err)
	}
	dir, commands := t.TempDir(), commandsOf(string(text), program)
	for _, c := range commands {
		flags := shorten[c.words[1]].Unchecked
		if c.shown != "" {
			flags = shorten[c.words[1]].Checked
		}
		cmd := exec.Command(program, append(c.words[1:], strings.Fields(flags)...)...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err == nil && c.shown != "" {
			err = CompareRows(c.shown, string(out))
		}
		if err != nil {
			t.Errorf("%s: %v\n%s", strings.Join(c.words, " "), err, out)
		}
	}
	if len(commands) == 0 {
		t.Error("the page has no such command")
	}
}

type pageCommand struct {
	words []string
	shown string
}

func commandsOf(page, program string) (commands []pageCommand) {
	isOurs := false // the last command of any program
	for i, part := range strings.Split(page, "```") {
		language, block, _ := strings.Cut(part, "\n")
		switch {
		case i%2 == 0:
		case language == "" && isOurs:
			commands[len(commands)-1].shown = block
		case language == "sh":
			for line := range strings.Lines(block) {
				words := strings.Fields(strings.TrimPrefix(line, "go run ./cmd/"))
				if isOurs = len(words) >= 2 && words[0] == program; isOurs {
					commands = append(commands, pageCommand{words: words})
				}
			}
		}
	}
	return commands
}

// CompareRows holds the rows of a page to those of a table, as Page says.
func CompareRows(shown, printed string) error {
	lines := strings.Split(strings.TrimSpace(shown), "\n")
	titles := strings.Fields(strings.Replace(lines[0], "outage limit", "outage", 1))
	isMeasured := func(title string) bool { return title == "frames" || title == "needs" || title == "PUPE" }
	keys := slices.IndexFunc(titles, isMeasured)
	if keys < 1 || len(lines) < 2 {
		return fmt.Errorf("the page shows no table with measured rows: %q", lines[0])
	}
	rows := map[string][]string{}
	for line := range strings.Lines(printed) {
		if cells := strings.Fields(line); len(cells) > keys {
			rows[strings.Join(cells[:keys], " ")] = cells
		}
	}
	for _, line := range lines[1:] {
		cells := strings.Fields(line)
		now := rows[strings.Join(cells[:keys], " ")]
		low, high, found := intervalOf(cells)
		if lowNow, highNow, foundNow := intervalOf(now); !found || !foundNow || lowNow > high || highNow < low {
			return fmt.Errorf("the page has the row %q, and now it is %q", cells, now)
		}
	}
	return nil
}

// intervalOf also checks that the figure before the interval lies within it.
func intervalOf(cells []string) (low, high float64, found bool) {
	i := slices.IndexFunc(cells, func(cell string) bool { return strings.Contains(cell, "..") })
	if i < 1 {
		return 0, 0, false
	}
	before, after, _ := strings.Cut(cells[i], "..")
	low, lowErr := strconv.ParseFloat(before, 64)
	high, highErr := strconv.ParseFloat(after, 64)
	figure, figureErr := strconv.ParseFloat(strings.TrimPrefix(cells[i-1], "<"), 64)
	return low, high, lowErr == nil && highErr == nil && figureErr == nil && low <= figure && figure <= high
}
