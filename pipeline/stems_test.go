package pipeline

import "testing"

func TestStems(t *testing.T) {
	for path, want := range map[string]string{
		"a.fa": "a",
		"data/GCF_000005845.2_ASM584v2_genomic.fna.gz": "GCF_000005845.2_ASM584v2_genomic",
		"HG002.1.FASTA.zst":                            "HG002.1",
		"strain.A":                                     "strain.A",
		"sofa":                                         "sofa",
		"E. coli\tK#12.fa":                             "E._coli_K_12",
		"dir.fa/.fa.gz":                                ".fa",
	} {
		if got := stemOf(path); got != want {
			t.Errorf("%q has the stem %q, want %q", path, got, want)
		}
	}
}
