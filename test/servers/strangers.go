package servers

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"
)

const strangersWord = "ZQXJ-private"

// QuotesStranger reports whether a message has any of what Strangers send.
func QuotesStranger(message string) bool {
	return strings.Contains(strings.ToUpper(message), strangersWord[:3]) || strings.Contains(message, "'Z'")
}

// Strangers starts hosts that speak no provider's protocol, and returns their addresses by name. Each sends the same to everyone.
func Strangers(t T) map[string]string {
	http := func(status, headers, body string) string {
		return fmt.Sprintf("HTTP/1.1 %s\r\nConnection: close\r\n%sContent-Length: %d\r\n\r\n%s", status, headers, len(body), body)
	}
	addresses := map[string]string{}
	for name, reply := range map[string]string{
		"a banner": strangersWord + " ready\r\n", "an error line": "ERR " + strangersWord + "\r\n",
		"a page": http("200 OK", "", strangersWord+",b\n1,2\n"), "JSON": http("200 OK", "", `{"dialect": "`+strangersWord+`"}`),
		"an error page": http("400 "+strangersWord, "", strangersWord), "a refusal": http("403 Forbidden", "", strangersWord),
		"a bad header": http("200 OK", strangersWord+"\r\n", ""), "a redirect": http("302 Found", "Location: ://"+strangersWord+"\r\n", ""),
		"a bad date": http("200 OK", "Last-Modified: "+strangersWord+"\r\n", strangersWord),
	} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		Must(t, err)
		t.Cleanup(func() { _ = listener.Close() })
		addresses[name] = listener.Addr().String()
		go func() {
			for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
				go replyAndHangUp(conn.(*net.TCPConn), reply)
			}
		}()
	}
	return addresses
}

// replyAndHangUp waits a moment for a request. MySQL's clients send none.
func replyAndHangUp(conn *net.TCPConn, reply string) {
	defer conn.Close()
	_ = conn.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
	_, _ = conn.Read(make([]byte, 1))
	_, _ = io.WriteString(conn, reply)
	_ = errors.Join(conn.CloseWrite(), conn.SetReadDeadline(time.Now().Add(time.Second)))
	_, _ = io.Copy(io.Discard, conn)
}
