package demo

import (
	"context"

	"github.com/boardcast/boardcast/store"
)

type board struct {
	title store.Title
	lists []list
}

type list struct {
	title store.Title
	cards []store.NewCard
}

var boards = map[string][]board{
	"acme": {
		{"Mobile app launch", []list{
			{"Backlog", []store.NewCard{
				{Title: "Offline mode for saved orders", Description: "Keep the last 50 orders on the device, and sync when the network returns."},
				{Title: "Translate the store listing into German and Japanese"},
				{Title: "Home-screen widget for delivery status"},
				{Title: "Ask for a rating after the third order"},
			}},
			{"In progress", []store.NewCard{
				{Title: "Sign in with a passkey", Description: "Fall back to a mailed code on devices without one."},
				{Title: "Checkout crashes when the basket is emptied twice"},
				{Title: "New onboarding screens"},
			}},
			{"Review", []store.NewCard{{Title: "Push notifications for shipped orders"}, {Title: "Privacy notice for the app stores"}}},
			{"Done", []store.NewCard{{Title: "Beta for 200 customers"}, {Title: "Dark theme"}, {Title: "Crash reporting"}}},
		}},
		{"Hiring", []list{
			{"Roles to open", []store.NewCard{{Title: "Support engineer"}, {Title: "Product designer"}}},
			{"Interviewing", []store.NewCard{{Title: "Backend engineer"}}},
			{"Filled", []store.NewCard{{Title: "Office manager"}}},
		}},
	},
	"globex": {
		{"Warehouse move", []list{
			{"To do", []store.NewCard{{Title: "Book the lorries"}, {Title: "Tell suppliers the new address"}, {Title: "Fire inspection"}}},
			{"Doing", []store.NewCard{{Title: "Label the racks"}, {Title: "Count the stock in aisle 4"}}},
			{"Done", []store.NewCard{{Title: "Sign the lease"}}},
		}},
	},
}

func furnish(ctx context.Context, tenant store.Tenant, org string) error {
	for _, b := range boards[org] {
		made, err := tenant.CreateBoard(ctx, store.NewBoard{Title: b.title})
		if err != nil {
			return err
		}
		for _, l := range b.lists {
			column, err := tenant.CreateList(ctx, made.ID, store.NewList{Title: l.title})
			if err != nil {
				return err
			}
			for _, card := range l.cards {
				if _, err := tenant.CreateCard(ctx, column.ID, card); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
