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

// Due reports whether Show would draw.
func (s *Status) Due() bool {
	if s.terminal {
		return time.Since(s.drawn) >= 5*progressInterval
	}
	return time.Since(s.drawn) >= 10*time.Second
}

// Show draws a text, if it is time to.
func (s *Status) Show(text string) {
	if !s.Due() {
		return
	}
	form := "%s, %.0f s\n"
	if s.terminal {
		form = "\r%s, %.0f s   "
	}
	s.drawn = time.Now()
	fmt.Fprintf(os.Stderr, form, text, time.Since(s.start).Seconds())
}

// Clear removes the line from a terminal.
func (s *Status) Clear() {
	if s.terminal {
		fmt.Fprintf(os.Stderr, "\r%79s\r", "")
	}
}
