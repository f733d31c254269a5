package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"k8s.io/apimachinery/pkg/api/resource"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/controllers"
	"github.com/spotcheck-dev/spotcheck/internal/gateway"
)

type gatewayFlags struct {
	address, certDir string
	records          resource.QuantityValue
}

func (f *gatewayFlags) bind(flags *pflag.FlagSet, o *controllers.GatewayOptions) {
	flags.StringVar(&f.address, "gateway-bind-address", off, `where to serve PostgreSQL clients; "0" is off`)
	flags.StringVar(&f.certDir, "gateway-cert-dir", "",
		"a folder with tls.crt and tls.key for the gateway; without it only loopback is served")
	flags.BoolVar(&o.AllowPlaintext, "gateway-allow-plaintext", false, "serve clients without TLS from any address")
	flags.IntVar(&o.Connections, "gateway-max-connections", gateway.DefaultLimits.Connections, "how many clients one replica serves at once")
	flags.IntVar(&o.MessageBytes, "gateway-max-message-bytes", gateway.DefaultLimits.MessageBytes,
		"the largest message that a client may send")
	flags.DurationVar(&o.Idle, "gateway-idle-timeout", gateway.DefaultLimits.Idle, "how long a client may be silent, or leave its rows unread")
	flags.DurationVar(&o.SnapshotAge, "gateway-snapshot-age", gateway.DefaultLimits.SnapshotAge,
		"how long a REPEATABLE READ transaction may keep its snapshot")
	flags.DurationVar(&o.Retention, "gateway-retention", 24*time.Hour,
		"how long the record of an unchecked gateway query is kept, up to --retention; its price stays in the books")
	f.records.Quantity = resource.MustParse("3Gi")
	flags.Var(&f.records, "gateway-records-size",
		"how much of the store those records and their answers may take; past it the oldest are dropped early, and counted; 0 is no limit")
}

// listen opens the gateway's port, and follows its certificate as that is renewed.
func (f *gatewayFlags) listen(ctx context.Context, o *controllers.GatewayOptions) (err error) {
	// Records may be left from a time when the gateway was on.
	if o.RecordBytes = f.records.Value(); o.RecordBytes < 0 {
		return errors.New("--gateway-records-size cannot be negative")
	}
	if f.address == off {
		return nil
	}
	if o.Connections < 1 || o.MessageBytes < 1 || o.Idle <= 0 || o.SnapshotAge <= 0 || o.Retention <= 0 {
		return errors.New("the gateway's limits must be positive")
	}
	// A Secret that is mounted as optional, and is not there, makes an empty folder.
	if f.certDir != "" && holdsNoFile(f.certDir) {
		ctrl.Log.Info("The gateway's certificate folder is empty. Restart the manager once it has one", "folder", f.certDir)
	} else if f.certDir != "" {
		if o.TLS, err = followCertificate(ctx, f.certDir); err != nil {
			return fmt.Errorf("--gateway-cert-dir: %w", err)
		}
	}
	if o.Listener, err = net.Listen("tcp", f.address); err != nil {
		return fmt.Errorf("--gateway-bind-address: %w", err)
	}
	return nil
}

// holdsNoFile reports whether a folder is empty, apart from the hidden entries that the kubelet makes in a mount.
func holdsNoFile(dir string) bool {
	entries, err := os.ReadDir(dir)
	return err == nil && !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") })
}
