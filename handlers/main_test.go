package handlers_test

import (
	"testing"

	"github.com/boardcast/boardcast/internal/apptest"
	"github.com/boardcast/boardcast/internal/testenv"
)

type obj = apptest.Obj

func TestMain(m *testing.M) { testenv.Main(m) }
