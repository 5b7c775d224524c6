package chart

import (
	"image/color"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// glyph is the outline of a character that our font lacks. Its y axis points down.
type glyph struct {
	outline sfnt.Segments
	advance fixed.Int26_6
}

// em is the font size of a glyph.
const em fixed.Int26_6 = 1000 << 6

// lender finds glyphs in font files, which it lists and opens as it needs them.
type lender struct {
	folders []string
	lock    sync.Mutex
	paths   []string // the last that helped is first
	glyphs  map[rune]*glyph
}

var installed = &lender{folders: fontFolders()}

func fontFolders() []string {
	folders := []string{"/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"}
	if home, err := os.UserHomeDir(); err == nil {
		folders = append(
			folders,
			filepath.Join(home, ".fonts"),
			filepath.Join(home, ".local/share/fonts"),
			filepath.Join(home, "Library/Fonts"),
		)
	}
	if windows := os.Getenv("WINDIR"); windows != "" {
		folders = append(folders, filepath.Join(windows, "Fonts"))
	}
	return folders
}

// unshaped has the scripts whose characters look the same in any company.
var unshaped = []*unicode.RangeTable{
	unicode.Han,
	unicode.Hiragana,
	unicode.Katakana,
	unicode.Hangul,
	unicode.Bopomofo,
	unicode.Latin,
	unicode.Greek,
	unicode.Cyrillic,
	unicode.Armenian,
	unicode.Georgian,
	unicode.Ethiopic,
	unicode.Common,
}

func lacks(face font.Face, r rune) bool {
	index, _ := face.Face.GlyphIndex(nil, r)
	return index == 0
}

// borrow returns nil if the face has the character, or if no font does.
func (l *lender) borrow(face font.Face, r rune) *glyph {
	if !lacks(face, r) || !unicode.IsGraphic(r) || !unicode.In(r, unshaped...) {
		return nil
	}
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.glyphs == nil {
		l.list()
	}
	found, sought := l.glyphs[r]
	for i := 0; i < len(l.paths) && !sought && found == nil; i++ {
		found = readGlyph(l.paths[i], r)
		if found != nil {
			l.paths[0], l.paths[i] = l.paths[i], l.paths[0]
		}
	}
	l.glyphs[r] = found
	return found
}

// list puts the regular weights first.
func (l *lender) list() {
	l.glyphs = map[rune]*glyph{}
	var styled []string
	for _, folder := range l.folders {
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error { // most of them do not exist
			switch {
			case !slices.Contains([]string{".ttf", ".ttc", ".otf", ".otc"}, extension(path)):
			case styledName.MatchString(filepath.Base(path)):
				styled = append(styled, path)
			default:
				l.paths = append(l.paths, path)
			}
			return nil
		})
	}
	l.paths = append(l.paths, styled...)
}

var styledName = regexp.MustCompile(`(?i)bold|black|heavy|light|thin|italic|oblique|lastresort`)

func readGlyph(path string, r rune) *glyph {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	fonts, err := sfnt.ParseCollectionReaderAt(file)
	if err != nil {
		return nil
	}
	first, err := fonts.Font(0)
	if err != nil {
		return nil
	}
	index, _ := first.GlyphIndex(nil, r)
	outline, err := first.LoadGlyph(nil, index, em, nil)
	advance, _ := first.GlyphAdvance(nil, index, em, 0)
	if index == 0 || err != nil || len(outline) == 0 && !unicode.IsSpace(r) {
		return nil
	}
	return &glyph{outline, advance}
}

func (g *glyph) width(size vg.Length) vg.Length { return size * vg.Length(g.advance) / vg.Length(em) }

// path draws each curve as straight pieces, which every canvas knows.
func (g *glyph) path(at vg.Point, size vg.Length) (path vg.Path) {
	const pieces = 6
	var pen vg.Point
	for _, segment := range g.outline {
		points := []vg.Point{pen}
		for _, p := range segment.Args[:max(int(segment.Op), 1)] { // a line has one, and a cubic three
			points = append(points, at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(size/vg.Length(em))))
		}
		pen = points[len(points)-1]
		if segment.Op == sfnt.SegmentOpMoveTo {
			path.Move(pen)
			continue
		}
		for piece := 1; piece <= pieces; piece++ {
			path.Line(bezier(slices.Clone(points), vg.Length(piece)/pieces))
		}
	}
	return path
}

// bezier is de Casteljau's construction, in place.
func bezier(points []vg.Point, t vg.Length) vg.Point {
	for n := len(points) - 1; n > 0; n-- {
		for i := range n {
			points[i] = points[i].Scale(1 - t).Add(points[i+1].Scale(t))
		}
	}
	return points[0]
}

// borrowing is a canvas that draws what its font lacks from another.
type borrowing struct {
	vg.Canvas
	lender *lender
	colour color.Color
}

func (b borrowing) FillString(face font.Face, at vg.Point, text string) {
	b.lender.eachRun(face, text, func(run string, g *glyph, offset vg.Length) {
		start := at.Add(vg.Point{X: offset})
		if g != nil {
			b.Fill(g.path(start, face.Font.Size))
			b.SetColor(color.Transparent) // the text stays, to be searched and copied
			defer b.SetColor(b.colour)
		}
		b.Canvas.FillString(face, start, run)
	})
}

// eachRun cuts a text at each borrowed glyph, and returns its width.
func (l *lender) eachRun(
	face font.Face,
	text string,
	visit func(run string, g *glyph, offset vg.Length),
) (width vg.Length) {
	own := ""
	flush := func() {
		if own != "" {
			visit(own, nil, width)
			width, own = width+face.Width(own), ""
		}
	}
	for _, r := range text {
		if g := l.borrow(face, r); g == nil {
			own += string(r)
		} else {
			flush()
			visit(string(r), g, width)
			width += g.width(face.Font.Size)
		}
	}
	flush()
	return width
}
