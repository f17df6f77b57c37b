"""What fastsmt keeps on the disk: files of arrays, and folders of them that change in one step."""
