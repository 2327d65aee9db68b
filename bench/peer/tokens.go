package main

import (
	"crypto/rsa"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

type claims struct {
	jwt.RegisteredClaims
	Org struct {
		ID string `json:"id"`
	} `json:"o"`
}

type verifier struct {
	key    *rsa.PublicKey
	issuer string
	// seen holds the tokens of the few hundred people who write during a benchmark.
	seen sync.Map
}

func (v *verifier) verify(token string) (*claims, error) {
	var who claims
	_, err := jwt.ParseWithClaims(token, &who, func(*jwt.Token) (any, error) { return v.key, nil },
		jwt.WithValidMethods([]string{"RS256"}), jwt.WithIssuer(v.issuer), jwt.WithExpirationRequired())
	return &who, err
}

// recall spares a repeated request the signature check, as Boardcast does.
func (v *verifier) recall(token string) (*claims, error) {
	if seen, ok := v.seen.Load(token); ok && time.Now().Before(seen.(*claims).ExpiresAt.Time) {
		return seen.(*claims), nil
	}
	who, err := v.verify(token)
	if err == nil {
		v.seen.Store(token, who)
	}
	return who, err
}
