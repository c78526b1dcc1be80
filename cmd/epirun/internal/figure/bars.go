package figure

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bar is a named value.
type Bar struct {
	Label Label
	Value float64
}

// Bars draws values to the left and right of zero, the first at the top.
func Bars(axis Label, bars []Bar) Figure {
	p, reach := newPlot(axis, ""), 0.0
	var names plot.ConstantTicks
	for k, bar := range bars {
		names, reach = append(names, plot.Tick{Value: -float64(k), Label: string(bar.Label)}), max(reach, bar.Value, -bar.Value)
	}
	p.Add(layer(func(c draw.Canvas, to func(x, y float64) vg.Point) {
		for k, bar := range bars {
			y, colour := -float64(k), Vermillion
			if bar.Value < 0 {
				colour = Blue
			}
			c.StrokeLines(draw.LineStyle{Color: faint, Width: 0.5}, []vg.Point{to(p.X.Min, y), to(p.X.Max, y)})
			c.FillPolygon(colour, []vg.Point{to(0, y-0.33), to(bar.Value, y-0.33), to(bar.Value, y+0.33), to(0, y+0.33)})
		}
		c.StrokeLines(draw.LineStyle{Color: Ink, Width: 0.6}, []vg.Point{to(0, p.Y.Min), to(0, p.Y.Max)})
	}))
	setRange(&p.X, -1.05*reach, 1.05*reach)
	p.Y.Min, p.Y.Max = 0.4-float64(len(bars)), 0.6
	p.Y.Tick.Marker, p.Y.Tick.Label.Font.Size, p.Y.Width, p.Y.Tick.Width = names, labelSize, 0, 0
	f := framed(p, nil, 55+17*vg.Length(len(bars)))
	f.Width = 0.75 * pageWidth
	return f
}
