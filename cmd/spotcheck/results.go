package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/certwatcher"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/spotcheck-dev/spotcheck/controllers"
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
	address, scheme := listener.Addr().(*net.TCPAddr), "http://"
	if f.resultsCertDir != "" {
		config, err := followCertificate(ctx, f.resultsCertDir)
		if err != nil {
			return fmt.Errorf("--results-cert-dir: %w", err)
		}
		listener, scheme = tls.NewListener(listener, config), "https://"
	}
	if f.ResultsURL == "" && address.IP.IsUnspecified() {
		f.ResultsURL = fmt.Sprintf("%slocalhost:%d", scheme, address.Port)
	}
	f.ResultsURL = cmp.Or(f.ResultsURL, scheme+address.String())
	routes := http.NewServeMux()
	routes.Handle("/", controllers.ResultsHandler(f.Store, f.ResultsURL))
	routes.Handle(controllers.UploadsRoute, controllers.UploadsHandler(mgr.GetClient(), f.Store, f.MaxUploadBytes))
	return mgr.Add(&manager.Server{
		Name: "results", Listener: listener, ShutdownTimeout: new(5 * time.Second),
		Server: &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute},
	})
}

// followCertificate returns a TLS configuration that uses a folder's tls.crt and tls.key, and reloads them when they change.
func followCertificate(ctx context.Context, dir string) (*tls.Config, error) {
	watcher, err := certwatcher.New(filepath.Join(dir, "tls.crt"), filepath.Join(dir, "tls.key"))
	if err != nil {
		return nil, err
	}
	go func() {
		if err := watcher.Start(ctx); err != nil {
			ctrl.Log.Error(err, "A certificate is no longer watched", "folder", dir)
		}
	}()
	return &tls.Config{GetCertificate: watcher.GetCertificate, MinVersion: tls.VersionTLS12}, nil
}
