// Package live serves a page that follows a model file while it is edited. The page
// is made of the sections of a report, which the server sends again as they change.
package live

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// Source is the model of a page, and what only the command line knows about it.
type Source struct {
	// Path is the model's file, or empty for a model that never changes.
	Path string
	// Load reads the model as it is now. It also returns all the files that it came from.
	Load func() (*model.Model, []string, error)
	// Value reads what was typed for a param.
	Value func(m *model.Model, param, written string) (float64, error)
	// Origin gives the command that makes the same result.
	Origin func(m *spec.Model, seed uint64, runs int64) webpage.Origin
	// Options have the first seed, the workers, the confidence and, unless 0, the most runs.
	Options job.Options
}

// Server is a page that has its address, and is ready to be served.
type Server struct {
	listener net.Listener
	token    string
	session  *session
}

// Listen takes a port on the loopback interface, or any free one for 0.
func Listen(ctx context.Context, port int, source Source) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	return &Server{listener, rand.Text(), newSession(source)}, nil
}

// URL is the address of the page. Whoever has it, and is on this machine, can use the page.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() + "/?token=" + s.token }

// Serve answers until ctx ends, and then returns its error.
func (s *Server) Serve(ctx context.Context) error {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", s.page)
	routes.HandleFunc("GET /events", s.events)
	routes.HandleFunc("GET /report", s.report)
	routes.HandleFunc("POST /params", action(s.session.setParams))
	routes.HandleFunc("POST /pin", action(s.session.pin))
	routes.HandleFunc("POST /run", action(s.session.pickRun))
	server := &http.Server{Handler: s.guard(routes), ReadHeaderTimeout: 10 * time.Second, BaseContext: func(net.Listener) context.Context { return ctx }}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return ctx.Err()
}

// guard keeps out other users of the machine by the token, other sites by the Origin,
// and sites whose name has been pointed at the loopback address by the Host.
func (s *Server) guard(next http.Handler) http.Handler {
	_, port, _ := net.SplitHostPort(s.listener.Addr().String())
	hosts := []string{"127.0.0.1:" + port, "localhost:" + port}
	if port == "80" { // which a browser leaves out
		hosts = append(hosts, "127.0.0.1", "localhost")
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy": policy, "Cache-Control": "no-store", "Referrer-Policy": "same-origin",
			"X-Content-Type-Options": "nosniff", "Cross-Origin-Resource-Policy": "same-origin",
		} {
			w.Header().Set(name, value)
		}
		switch {
		case !slices.Contains(hosts, r.Host):
			http.Error(w, "this page is served only as "+hosts[0], http.StatusForbidden)
		case slices.ContainsFunc(r.Header.Values("Origin"), func(origin string) bool { return origin != "http://"+r.Host }):
			http.Error(w, "this page takes no requests from other sites", http.StatusForbidden)
		case subtle.ConstantTimeCompare([]byte(r.URL.Query().Get("token")), []byte(s.token)) != 1:
			http.Error(w, "the token is missing or wrong; open the whole address that mcsim serve printed", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

var (
	//go:embed live.html
	layout string
	//go:embed live.css
	style string
	//go:embed live.js
	script string
)

// policy lets a page run our script and no other, and reach nothing but this server.
var policy = func() string {
	sum := sha256.Sum256([]byte(inline(script)))
	return "default-src 'none'; style-src 'unsafe-inline'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}()

// inline returns text as a browser reads it in a page, whatever line ends it was checked out with.
func inline(s string) string { return strings.ReplaceAll(s, "\r\n", "\n") }

// page opens with the first figures in it, if they come soon.
func (s *Server) page(w http.ResponseWriter, r *http.Request) {
	const wait, handOver = time.Second, time.Second
	time.AfterFunc(wait+handOver, s.session.openPage()) // by when the page's own stream keeps the work going
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	seen := view{}
	for ctx.Err() == nil {
		news, next := s.session.board.since(seen)
		if seen["fault"]+seen["trouble"] != "" || seen["figures"] != "" && len(news.Stale) == 0 {
			break
		}
		select {
		case <-next:
		case <-ctx.Done():
		}
	}
	regions := map[string]template.HTML{}
	for id, html := range seen {
		regions[id] = template.HTML(html)
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	fmt.Fprint(w, fill("page", map[string]any{"Style": template.CSS(webpage.Style + style), "Script": template.JS(inline(script)), "Regions": regions}))
}

// events sends the regions of the page as they change, for as long as it is open.
func (s *Server) events(w http.ResponseWriter, r *http.Request) {
	defer s.session.openPage()()
	w.Header().Set("Content-Type", "text/event-stream")
	for seen := (view{}); ; {
		news, next := s.session.board.since(seen)
		message, _ := json.Marshal(news) // it has only strings
		if _, err := fmt.Fprintf(w, "data: %s\n\n", message); err != nil || http.NewResponseController(w).Flush() != nil {
			return
		}
		select {
		case <-next:
		case <-r.Context().Done():
			return
		}
	}
}

func (s *Server) report(w http.ResponseWriter, r *http.Request) {
	shown := s.session.board.outcome()
	if shown == nil {
		http.Error(w, "there is no result yet", http.StatusConflict)
		return
	}
	html, err := webpage.Result(r.Context(), shown.result, shown.model, webpage.EffortOf(shown.result, s.session.Options.Workers), shown.origin).Reword(terminal.Reword).HTML()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(html) // the page may have been closed
}

// action serves a form. A refusal goes back as plain text.
func action(do func(form url.Values) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		const mostBytes = 1 << 20
		r.Body = http.MaxBytesReader(w, r.Body, mostBytes)
		err := r.ParseForm()
		if err == nil {
			err = do(r.PostForm)
		}
		if err != nil {
			http.Error(w, words(err), http.StatusBadRequest)
			return
		}
		w.WriteHeader(http.StatusNoContent)
	}
}
