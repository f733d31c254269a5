package experiment

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
)

//go:embed report.html
var reportSource string

var reportTemplate = template.Must(template.New("report").Parse(reportSource))

type legendEntry struct {
	Name  string
	Color template.CSS
}

type shownFigure struct {
	Title  string
	Image  template.URL
	Legend []legendEntry
}

func inline(svg []byte) template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)) //nolint:gosec // drawn here
}

// WriteLearning writes the learning figure alone, as SVG.
func WriteLearning(w io.Writer, scenarios []Scenario) error {
	image, err := learningSVG(scenarios)
	if err == nil {
		_, err = w.Write(image)
	}
	return err
}

// WriteReport writes one HTML page that needs no other file. scenarios may be empty.
func (r *Results) WriteReport(w io.Writer, dataName string, scenarios []Scenario) error {
	page := struct {
		*Results
		Data      string
		Figures   []shownFigure
		Scenarios []Scenario
		Learning  template.URL
	}{Results: r, Data: dataName, Scenarios: scenarios}
	for i, f := range r.figures() {
		across := len(f.plots)
		if i == 0 {
			across = min(4, across)
		}
		image, err := svg(f.plots, across)
		if err != nil {
			return err
		}
		shown := shownFigure{Title: f.title, Image: inline(image)}
		for c, cheater := range Cheaters {
			if f.only == "" || f.only == cheater.Kind {
				//nolint:gosec // a colour
				shown.Legend = append(shown.Legend, legendEntry{
					cheater.String(), template.CSS(fmt.Sprintf("#%02x%02x%02x", palette[c].R, palette[c].G, palette[c].B)),
				})
			}
		}
		page.Figures = append(page.Figures, shown)
	}
	if len(scenarios) > 0 {
		image, err := learningSVG(scenarios)
		page.Learning = inline(image)
		if err != nil {
			return err
		}
	}
	return reportTemplate.Execute(w, page)
}
