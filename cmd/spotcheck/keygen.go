package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
)

func keygenCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "keygen", Short: "Make a provider's signing key", Args: cobra.NoArgs,
		Long: "Make an Ed25519 key. NAME.key is for spotcheck provider --key-file, and must stay with the provider.\n" +
			"NAME.pub is one line, for the owner's QueryProvider and for any arbiter.",
		Example: "  spotcheck keygen --out acme",
		RunE: func(cmd *cobra.Command, _ []string) error {
			private, public, err := attest.Generate(filepath.Base(out))
			if err != nil {
				return fmt.Errorf("--out: %w", err)
			}
			if err := writeNew(out+".key", private, 0o600); err != nil {
				return err
			}
			if err := writeNew(out+".pub", public, 0o644); err != nil {
				return errors.Join(err, os.Remove(out+".key"))
			}
			cmd.PrintErrf("Wrote %[1]s.key, which is secret, and %[1]s.pub.\n", out)
			return nil
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the path of both files, without .key and .pub")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

// writeNew never replaces a file, since old evidence needs its key.
func writeNew(path, line string, mode os.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and old evidence may need it: give a new key a new name", path)
	} else if err != nil {
		return err
	}
	_, err = file.WriteString(line + "\n")
	return errors.Join(err, file.Sync(), file.Close())
}
