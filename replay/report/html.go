package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
)

//go:embed page.html page.css
var templates embed.FS

func (p *page) writeHTML(w io.Writer) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"percent": func(fraction float64) string { return fmt.Sprintf("%.2f%%", 100*fraction) },
	}).ParseFS(templates, "page.*")
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
