package main

import (
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

const hostileNote = "<b>bold</b> @everyone\n```\n\x1b[31m"

func hostileRecording(t *testing.T) string {
	firmware, path := scenarios(t)
	expectStatus(t, 1, "record", firmware, "-o", path+"0", "--", "hostile")
	expectStatus(t, 0, "archive", path+"0", "-o", path, "--note", hostileNote)
	return path
}

func TestGuestTextStaysText(t *testing.T) {
	path := hostileRecording(t)
	markdown := expectStatus(t, 0, "report", path, "-o", "-")
	for _, text := range []string{markdown, expectStatus(t, 0, "info", path), expectStatus(t, 0, "info", path, "--console")} {
		if strings.ContainsAny(text, "\x1b\a") || !strings.Contains(text, `\x1b[`) {
			t.Errorf("control characters are not escaped in\n%s", text)
		}
	}
	// By CommonMark, a block ends at the first fence that is as long as its own.
	fence, inside, outside := "", "", ""
	for line := range strings.Lines(markdown) {
		ticks := line[:len(line)-len(strings.TrimLeft(line, "`"))]
		switch {
		case fence == "" && len(ticks) >= 3:
			fence = ticks
		case fence == "":
			outside += line
		case len(ticks) >= len(fence):
			fence = ""
		default:
			inside += line
		}
	}
	for _, text := range []string{"<script>", "# heading", "@everyone"} {
		if strings.Contains(outside, text) || !strings.Contains(inside, text) {
			t.Errorf("%q is not inside a block:\n%s", text, markdown)
		}
	}
}

// A rendering is what Chromium made of a report.
type rendering struct {
	Overflow, Lanes, Spans, Failures, Foreign int
	Background, Marked, Text                  string
}

// inspector shows reports in frames of given widths and colour schemes, and
// writes down what it finds in each.
const inspector = `<!doctype html><body>%s<script>
onload = () => document.body.innerText = "RESULT" + JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, count = query => page.querySelectorAll(query).length;
  return {
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Lanes: count("figure:first-of-type .lane"),
    Spans: [...page.querySelectorAll(".span")].filter(span => span.offsetWidth > 0).length,
    Failures: count(".track .failure"),
    Foreign: count("script, img, link, a, blockquote *, #console pre *, #commands pre *"),
    Background: frame.contentWindow.getComputedStyle(page.body).backgroundColor,
    Marked: page.querySelector(".source .marked")?.innerText ?? "",
    Text: page.body.textContent,
  };
})) + "END";
</script>`

func render(t *testing.T, dark bool, width int, reports ...string) (renderings []rendering) {
	frames, dir := "", t.TempDir()
	for _, path := range reports {
		page, err := os.ReadFile(path)
		require(t, err)
		frames += fmt.Sprintf(`<iframe width=%d srcdoc="%s"></iframe>`, width, html.EscapeString(string(page)))
	}
	path := filepath.Join(dir, "inspector.html")
	require(t, os.WriteFile(path, fmt.Appendf(nil, inspector, frames), 0o666))
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + filepath.Join(dir, "profile"), "--dump-dom", "file://" + path,
	}
	if dark {
		args = append(args, "--blink-settings=preferredColorScheme=0")
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium refuses to start as root otherwise
	}
	result := regexp.MustCompile(`RESULT(\[.*\])END`).FindSubmatch(emutest.Command(t, "chromium", args...))
	if result == nil {
		t.Fatal("the inspector wrote nothing")
	}
	require(t, json.Unmarshal([]byte(html.UnescapeString(string(result[1]))), &renderings))
	return renderings
}

func TestReportInChromium(t *testing.T) {
	emutest.Tool(t, "chromium")
	hostile, race := hostileRecording(t), filepath.Join(t.TempDir(), "race.hind")
	expectStatus(t, 0, "demo", "x86", "-o", race)
	for _, path := range []string{hostile, race} {
		expectStatus(t, 0, "report", path, "-o", path+".html")
	}
	for _, look := range []struct {
		dark       bool
		width      int
		background string
	}{{false, 1100, "rgb(255, 255, 255)"}, {true, 340, "rgb(18, 21, 26)"}} {
		pages := render(t, look.dark, look.width, hostile+".html", race+".html")
		for _, p := range pages {
			if p.Overflow > 0 || p.Foreign > 0 || p.Background != look.background || p.Spans == 0 || p.Failures == 0 {
				t.Errorf("%+v: %+v", look, p)
			}
		}
		for _, text := range []string{"</pre><script>document.title='owned'</script><img src=x>", "<b>bold</b>"} {
			if !strings.Contains(pages[0].Text, text) {
				t.Errorf("%q is not shown as text", text)
			}
		}
		if p := pages[1]; p.Lanes != 4 || !strings.Contains(p.Marked, "end[-RECORDS]") || !strings.Contains(p.Text, "cpu_main") {
			t.Errorf("the race: %+v", p)
		}
	}
}
