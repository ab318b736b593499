package main

var reportFlag = flag{name: "report", value: "FILE", usage: "also write a report with plots, as one HTML file", file: true}
