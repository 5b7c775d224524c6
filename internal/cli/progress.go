package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a bar on standard error. It draws nothing unless that is a terminal.
type Progress struct {
	bar    *progressbar.ProgressBar
	prefix string
	drawn  time.Time
}

const (
	progressSteps    = 1000
	progressInterval = 100 * time.Millisecond
)

// NewProgress returns a bar, which appears only if the work takes a while.
func NewProgress(prefix string) *Progress {
	p := &Progress{prefix: prefix, drawn: time.Now()}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetWidth(20), progressbar.OptionShowDescriptionAtLineEnd())
	}
	return p
}

// Due reports whether it is time to call Show.
func (p *Progress) Due() bool { return p.bar != nil && time.Since(p.drawn) >= progressInterval }

// Show draws the share of the work that is done.
func (p *Progress) Show(done float64, description string) {
	if p.bar == nil {
		return
	}
	p.drawn = time.Now()
	p.bar.Describe(p.prefix + description)
	_ = p.bar.Set(min(int(done*progressSteps), progressSteps-1)) // a lost bar is no reason to stop
}

// Clear removes the bar, before a line of results.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// Status is a line on standard error, for work whose end is not known. A terminal has it
// redrawn, and a log gets one every ten seconds.
type Status struct {
	terminal     bool
	start, drawn time.Time
}

// NewStatus returns a line, which appears only if the work takes a while.
func NewStatus() *Status {
	return &Status{terminal: term.IsTerminal(int(os.Stderr.Fd())), start: time.Now(), drawn: time.Now()}
}

// Show draws a text, if it is time to.
func (s *Status) Show(text string) {
	form, interval := "%s, %.0f s\n", 10*time.Second
	if s.terminal {
		form, interval = "\r%s, %.0f s ", 5*progressInterval
	}
	if time.Since(s.drawn) >= interval {
		s.drawn = time.Now()
		fmt.Fprintf(os.Stderr, form, text, time.Since(s.start).Seconds())
	}
}

// Clear removes the line from a terminal.
func (s *Status) Clear() {
	if s.terminal {
		fmt.Fprintf(os.Stderr, "\r%40s\r", "")
	}
}
