package experiment

import (
	"bytes"
	"fmt"
	"image/color"
	"slices"

	"github.com/shopspring/decimal"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
)

// Sampling cheaters are blues and noisy ones reds, darker as they come closer to the truth.
var palette = []color.RGBA{
	{0x9e, 0xca, 0xe1, 0xff}, {0x6b, 0xae, 0xd6, 0xff}, {0x31, 0x82, 0xbd, 0xff}, {0x08, 0x51, 0x9c, 0xff}, {0x08, 0x25, 0x52, 0xff},
	{0xfd, 0xae, 0x6b, 0xff}, {0xf1, 0x69, 0x13, 0xff}, {0xcb, 0x18, 0x1d, 0xff}, {0x67, 0x00, 0x0d, 0xff},
}

var grey = color.Gray{Y: 0x90}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle,
	} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	return p
}

func curve(points plotter.XYs, c color.Color, dashed bool) *plotter.Line {
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: 1.3}}
	if dashed {
		line.Dashes, line.Width = []vg.Length{3, 3}, 0.8
	}
	return line
}

func dots(points plotter.XYs, c color.Color) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: 2.5, Shape: draw.CircleGlyph{}}}
}

// svg draws the plots in a grid that is across plots wide.
func svg(plots []*plot.Plot, across int) ([]byte, error) {
	const side = 215
	rows := slices.Collect(slices.Chunk(plots, across))
	rows[len(rows)-1] = append(rows[len(rows)-1], make([]*plot.Plot, across-len(rows[len(rows)-1]))...)
	image := vgsvg.New(vg.Length(across)*side, vg.Length(len(rows))*side)
	page := draw.New(image)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	cells := plot.Align(rows, draw.Tiles{Rows: len(rows), Cols: across, PadX: 14, PadY: 14, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 10},
		page)
	for i, p := range plots {
		p.Draw(cells[i/across][i%across])
	}
	var out bytes.Buffer
	_, err := image.WriteTo(&out)
	return out.Bytes(), err
}

// roc plots one cell against the cheaters of one kind, or of every kind. A dot marks the calibrated test.
func (r *Results) roc(title string, cell Cell, only cheat.Kind) *plot.Plot {
	p := newPlot(title, "false-alarm rate", "detection rate")
	p.Add(curve(plotter.XYs{{}, {X: 1, Y: 1}}, grey, true))
	for c, flags := range cell.Cheating {
		if only != "" && Cheaters[c].Kind != only {
			continue
		}
		points := make(plotter.XYs, len(Levels))
		for level := range points {
			points[level] = plotter.XY{X: r.rate(cell.Honest, level), Y: r.rate(flags, level)}
		}
		p.Add(curve(slices.Compact(slices.Clone(points[:calibrated])), palette[c], false), dots(points[calibrated:], palette[c]))
	}
	return p
}

// learningSVG plots a learner's profit against α, beside the profit that the game predicts for the best strategy.
func learningSVG(scenarios []Scenario) ([]byte, error) {
	var plots []*plot.Plot
	for _, s := range scenarios {
		p := newPlot(s.Name, "α", "profit a query")
		var measured, predicted plotter.XYs
		for _, o := range s.Outcomes {
			t := s.Terms
			t.Alpha = decimal.NewFromFloat(o.Alpha)
			honest, cheating := t.Payoffs()
			measured = append(measured, plotter.XY{X: o.Alpha, Y: o.Profit})
			predicted = append(predicted, plotter.XY{X: o.Alpha, Y: decimal.Max(honest, cheating).InexactFloat64()})
		}
		theory, learner := curve(predicted, palette[2], false), dots(measured, palette[7])
		p.Add(theory, learner)
		p.Y.Min, p.Y.Max = min(p.Y.Min, -0.25), max(p.Y.Max, 1.1)
		if len(plots) == 0 {
			p.Legend.Top = true
			p.Legend.Add("the game", theory)
			p.Legend.Add("the learner", learner)
		}
		if even := s.Terms.PaperAlpha(); even != nil {
			x, _ := even.Float64()
			p.Add(curve(plotter.XYs{{X: x, Y: p.Y.Min}, {X: x, Y: 0.7}}, grey, true))
		}
		plots = append(plots, p)
	}
	return svg(plots, len(plots))
}

// figure is a row of plots, with the cheaters that they show.
type figure struct {
	title string
	plots []*plot.Plot
	only  cheat.Kind
}

// figures returns the paper's four figures. If a figure is of a query that was not run, the last query is used.
func (r *Results) figures() []figure {
	const tenThousand = 2
	byQuery := figure{title: fmt.Sprintf("Each query, at a sample of %d", SampleSizes[tenThousand])}
	for q := range r.Cells {
		byQuery.plots = append(byQuery.plots, r.roc(fmt.Sprint("Query ", q+1), r.Cells[q][tenThousand], ""))
	}
	bySize := func(query int, title string, only cheat.Kind) figure {
		query = min(query, len(r.Cells))
		f := figure{title: fmt.Sprintf(title, query), only: only}
		for k, cell := range r.Cells[query-1] {
			f.plots = append(f.plots, r.roc(fmt.Sprint("Sample of ", SampleSizes[k]), cell, only))
		}
		return f
	}
	return []figure{
		byQuery, bySize(2, "Query %d, at each sample size", ""),
		bySize(3, "Query %d, against cheaters who sample", cheat.Sample), bySize(3, "Query %d, against cheaters who add noise", cheat.Laplace),
	}
}
