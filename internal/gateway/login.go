package gateway

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// login holds what a session logged in with. requireLogin checks it again before each query.
type login struct {
	user     string
	contract record.Contract
	// asker is the user, or the holder of the token.
	asker string
	// Either credentials or token is set. reviewed is when the token last passed a review.
	credentials Credentials
	token       string
	reviewed    time.Time
}

// isTokenUser reports whether a user logs in with a token. It depends only on the name, so it reveals nothing about any contract.
func isTokenUser(user string) bool {
	return user == "token" || strings.HasPrefix(user, "system:serviceaccount:")
}

// logIn authenticates the client. A wrong contract, user or password all fail after the same steps, with the same error.
func (c *session) logIn(ctx context.Context, user, database string) error {
	namespace, name, _ := strings.Cut(database, ".")
	c.login = login{user: user, asker: user, contract: record.Contract{Namespace: namespace, Name: name}}
	ctx, cancel := context.WithTimeout(ctx, loginTimeout)
	defer cancel()
	exchange := c.exchangeSCRAM
	if isTokenUser(user) {
		exchange = c.exchangeToken
	}
	err := exchange(ctx)
	if errors.Is(err, ErrNotAllowed) {
		c.Host.LoginFailed()
		c.Log.Info("Refused a login", "database", value.Clip(database, 100), "user", value.Clip(user, 100),
			"from", c.socket.RemoteAddr().String())
		return failure(invalidPassword, "password authentication failed for user %s", value.Quote(user)).
			withHint("The database is NAMESPACE.CONTRACT. For a service account's token, the user is token.")
	}
	return err
}

// challenge sends a step of a login, and returns the client's reply.
func challenge[M pgproto3.FrontendMessage](c *session, step pgproto3.BackendMessage, authType uint32) (reply M, err error) {
	c.send(step)
	if err := errors.Join(c.flush(), c.backend.SetAuthType(authType)); err != nil {
		return reply, err
	}
	message, err := c.receive(loginTimeout)
	reply, ok := message.(M)
	if err == nil && !ok {
		err = failure(protocolViolation, "a password was expected")
	}
	return reply, err
}

func (c *session) exchangeToken(ctx context.Context) error {
	reply, err := challenge[*pgproto3.PasswordMessage](c, &pgproto3.AuthenticationCleartextPassword{}, pgproto3.AuthTypeCleartextPassword)
	if err != nil {
		return err
	}
	c.token, c.reviewed = reply.Password, time.Now()
	// The name says nothing of whose token it is, so all such names share their turns.
	return c.attempts.try(ctx, c.attemptAs("token"), func() (err error) {
		c.asker, err = c.Host.ReviewToken(ctx, c.contract, c.token)
		return err
	})
}

func (c *session) attemptAs(user string) attemptKey {
	return attemptKey{user, c.contract, hostOf(c.socket.RemoteAddr())}
}

func (c *session) exchangeSCRAM(ctx context.Context) error {
	const plain, bound = "SCRAM-SHA-256", "SCRAM-SHA-256-PLUS"
	offer, binding := &pgproto3.AuthenticationSASL{AuthMechanisms: []string{plain}}, c.channelBinding()
	if binding.IsSupported() {
		offer.AuthMechanisms = []string{bound, plain}
	}
	first, err := challenge[*pgproto3.SASLInitialResponse](c, offer, pgproto3.AuthTypeSASL)
	if err != nil {
		return err
	}
	if !slices.Contains(offer.AuthMechanisms, first.AuthMechanism) ||
		(first.AuthMechanism == bound) != bytes.HasPrefix(first.Data, []byte("p=")) {
		return failure(protocolViolation, "the mechanisms are %s", strings.Join(offer.AuthMechanisms, " and "))
	}
	if c.credentials, err = c.Host.Credentials(ctx, c.contract, Credentials{Username: c.user}); err != nil && !errors.Is(err, ErrNotAllowed) {
		return err
	}
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return c.storedCredentials() })
	if err != nil {
		return err
	}
	conversation := server.NewConversationWithChannelBinding(binding)
	salted, err := conversation.Step(string(first.Data))
	if err != nil {
		return failure(protocolViolation, "invalid SCRAM message: %v", err)
	}
	proof, err := challenge[*pgproto3.SASLResponse](c, &pgproto3.AuthenticationSASLContinue{Data: []byte(salted)},
		pgproto3.AuthTypeSASLContinue)
	if err != nil {
		return err
	}
	return c.attempts.try(ctx, c.attemptAs(c.user), func() error {
		final, err := conversation.Step(string(proof.Data))
		if err != nil || !conversation.Valid() {
			return ErrNotAllowed
		}
		c.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(final)})
		return nil
	})
}

// channelBinding ties a login to the certificate that the client was shown. It is zero without TLS, or if SCRAM has no hash for that.
func (c *session) channelBinding() scram.ChannelBinding {
	if c.certificate == nil {
		return scram.ChannelBinding{}
	}
	binding, _ := scram.NewTLSServerEndpointBinding(&tls.ConnectionState{PeerCertificates: []*x509.Certificate{c.certificate}})
	return binding
}

type saltedKey struct{ salt, password string }

// storedCredentials derives the salt from the database and user that the client sent. So the salt is the same
// on every replica, and reveals nothing. A user that does not exist gets keys that no password has.
func (c *session) storedCredentials() (scram.StoredCredentials, error) {
	const iterations = 4096
	salt := sha256.Sum256([]byte(c.contract.Namespace + "\x00" + c.contract.Name + "\x00" + c.user))
	factors, password := scram.KeyFactors{Salt: string(salt[:16]), Iters: iterations}, c.credentials.Password
	if password == "" {
		none := sha256.Sum256([]byte(rand.Text()))
		return scram.StoredCredentials{KeyFactors: factors, StoredKey: none[:], ServerKey: none[:]}, nil
	}
	if stored, ok := c.salted.Get(saltedKey{factors.Salt, password}); ok {
		return stored, nil
	}
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil { // PostgreSQL, too, takes a password as it is if SASLprep refuses it
		client, _ = scram.SHA256.NewClientUnprepped("", password, "")
	}
	stored, err := client.GetStoredCredentialsWithError(factors)
	if err == nil {
		c.salted.Add(saltedKey{factors.Salt, password}, stored)
	}
	return stored, err
}

var errLoginRevoked = failure(invalidAuthorization, "terminating the connection, because its login no longer opens the contract")

// requireLogin fails if the login's Secret has changed, or the token has expired or lost its right. That ends the session.
func (c *session) requireLogin(ctx context.Context) (err error) {
	const reviewInterval = time.Minute
	switch {
	case c.token == "":
		var now Credentials
		if now, err = c.Host.Credentials(ctx, c.contract, c.credentials); err == nil && now != c.credentials {
			err = ErrNotAllowed
		}
	case time.Since(c.reviewed) > reviewInterval:
		if _, err = c.Host.ReviewToken(ctx, c.contract, c.token); err == nil {
			c.reviewed = time.Now()
		}
	}
	if errors.Is(err, ErrNotAllowed) {
		return errLoginRevoked
	}
	return err
}
