package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/certwatcher"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/spotcheck-dev/spotcheck/controllers"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// serveResults starts the results server. Every replica runs one, leader or not, since all read the same store.
func (f *managerFlags) serveResults(ctx context.Context, mgr ctrl.Manager) error {
	f.ResultsURL = strings.TrimSuffix(f.ResultsURL, "/")
	if f.resultsAddress == off {
		return nil
	}
	listener, err := net.Listen("tcp", f.resultsAddress)
	if err != nil {
		return fmt.Errorf("--results-bind-address: %w", err)
	}
	config, err := f.resultsTLS(ctx)
	if err != nil {
		return err
	}
	f.ResultsURL = resultsURL(f.ResultsURL, listener.Addr().(*net.TCPAddr))
	routes := http.NewServeMux()
	routes.Handle("/", controllers.ResultsHandler(f.Store, f.ResultsURL))
	routes.Handle(controllers.UploadsRoute, controllers.UploadsHandler(mgr.GetClient(), f.Store, f.Uploads))
	return mgr.Add(&manager.Server{
		Name: "results", Listener: tls.NewListener(listener, config), ShutdownTimeout: new(5 * time.Second),
		Server: &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute},
	})
}

// resultsURL returns how links begin. A given URL keeps its scheme unless it has the server's own port, which speaks only TLS.
func resultsURL(given string, address *net.TCPAddr) string {
	parsed, err := url.Parse(given)
	switch {
	case given == "" && address.IP.IsUnspecified():
		return "https://localhost:" + strconv.Itoa(address.Port)
	case given == "":
		return "https://" + address.String()
	case err == nil && parsed.Port() == strconv.Itoa(address.Port):
		parsed.Scheme = "https"
		return parsed.String()
	default:
		return given
	}
}

func (f *managerFlags) resultsTLS(ctx context.Context) (*tls.Config, error) {
	if f.resultsCertDir == "" {
		return selfSigned()
	}
	config, err := followCertificate(ctx, f.resultsCertDir)
	if err != nil {
		return nil, fmt.Errorf("--results-cert-dir: %w", err)
	}
	return config, nil
}

// selfSigned returns a TLS configuration with a new key, which lasts as long as the process.
func selfSigned() (*tls.Config, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "spotcheck-results"}, DNSNames: []string{"localhost"},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(10, 0, 0),
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	return &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{signed}, PrivateKey: key}}, MinVersion: tls.VersionTLS12}, err
}

// followCertificate returns a TLS configuration that uses a folder's tls.crt and tls.key, and reloads them when they change.
func followCertificate(ctx context.Context, dir string) (*tls.Config, error) {
	watcher, err := certwatcher.New(filepath.Join(dir, "tls.crt"), filepath.Join(dir, "tls.key"))
	if err != nil {
		return nil, err
	}
	task.Go(func() {
		if err := watcher.Start(ctx); err != nil {
			ctrl.Log.Error(err, "A certificate is no longer watched", "folder", dir)
		}
	})
	return &tls.Config{GetCertificate: watcher.GetCertificate, MinVersion: tls.VersionTLS12}, nil
}
