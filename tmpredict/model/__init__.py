"""Models: a labelled state graph and a source of emission scores."""
