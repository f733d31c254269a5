package plugin

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func describeUpload(file *os.File) (*v1alpha1.Upload, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file: publish one file at a time, or name a glob in a dataset's source", file.Name())
	}
	digest := sha256.New()
	size, err := io.Copy(digest, file)
	return &v1alpha1.Upload{Name: filepath.Base(file.Name()), Size: size, SHA256: hex.EncodeToString(digest.Sum(nil))}, err
}

// send uploads the file to the results server.
func (p *publication) send(ctx context.Context) error {
	upload := p.table.Source.Upload
	fmt.Fprintf(p.ErrOut, "Sending %s, which has %d bytes.\n", printable(upload.Name), upload.Size)
	reply, err := p.request(p.dataset.Status.UploadURL+upload.SHA256, func(address string) (*http.Request, error) {
		body := &progressReader{Reader: io.NewSectionReader(p.file, 0, upload.Size), last: time.Now(), report: func(sent int64) {
			fmt.Fprintf(p.ErrOut, "Sending %s: %d%%.\n", printable(upload.Name), 100*sent/max(1, upload.Size))
		}}
		request, err := http.NewRequestWithContext(ctx, http.MethodPut, address, body)
		if err == nil {
			request.ContentLength = upload.Size
		}
		return request, err
	})
	if err != nil {
		return err
	}
	return reply.Close()
}

// progressReader calls report every two seconds with the number of bytes read so far.
type progressReader struct {
	io.Reader
	read   int64
	last   time.Time
	report func(int64)
}

func (c *progressReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.read += int64(n)
	if time.Since(c.last) > 2*time.Second {
		c.last = time.Now()
		c.report(c.read)
	}
	return n, err
}
