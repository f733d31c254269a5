package servers

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// MinIOKey is both the access key and the secret of every MinIO that a test starts.
const MinIOKey = "operator"

// MinIO starts a server with one bucket, and returns its address.
// It skips the test if that is not installed, unless REQUIRE_CLIENTS is set.
func MinIO(t testing.TB) (address string) {
	t.Helper()
	program := Installed("minio", "bin/minio")
	if program == "" && os.Getenv("REQUIRE_CLIENTS") == "" {
		t.Skip("MinIO is not installed: hack/minio.sh installs it")
	}
	// Its objects are kept in memory if they can be, so that a request takes its round trip and little more.
	dir, err := os.MkdirTemp("/dev/shm", "spotcheck-test-")
	if err != nil {
		dir = TempDir(t)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	address = FreeAddress(t)
	Must(t, os.MkdirAll(filepath.Join(dir, "data", Bucket), 0o700))
	p := &Process{
		Command: []string{program, "server", "--quiet", "--address", address, "--certs-dir", dir, filepath.Join(dir, "data")},
		Env:     []string{"MINIO_ROOT_USER=" + MinIOKey, "MINIO_ROOT_PASSWORD=" + MinIOKey, "MINIO_BROWSER=off", "MINIO_UPDATE=off"},
		Log:     filepath.Join(dir, "log"),
		Ready: func() error {
			response, err := http.Get("http://" + address + "/minio/health/cluster")
			if err == nil && response.Body.Close() == nil && response.StatusCode != http.StatusOK {
				return errors.New(response.Status)
			}
			return err
		},
	}
	t.Cleanup(func() { p.Stop(syscall.SIGKILL) })
	p.Start(t)
	return address
}

// BucketURL returns the value of --store for a store in the bucket of an S3 server on loopback.
func BucketURL(endpoint string) string {
	return "s3://" + Bucket + "/books?region=us-east-1&use_path_style=true&disable_https=true&endpoint=" + endpoint
}
