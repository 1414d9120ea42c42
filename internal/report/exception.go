package report

import (
	"fmt"
	"net/http"
)

// Code is the number of an exception in the Code's appendix D.
type Code int

// The exceptions in use.
const (
	NotAvailable     Code = 1000
	Busy             Code = 1010
	Insufficient     Code = 1030
	OtherCustomer    Code = 2010
	InvalidKey       Code = 2020
	InvalidDates     Code = 3020
	noUsage          Code = 3030
	notReady         Code = 3031
	noLonger         Code = 3032
	partial          Code = 3040
	unknownParameter Code = 3050
	invalidFilter    Code = 3060
	incongruous      Code = 3061
	invalidAttribute Code = 3062
	noComponents     Code = 3063
)

var exceptions = map[Code]struct {
	message string
	status  int
}{
	NotAvailable:     {"Service Not Available", http.StatusServiceUnavailable},
	Busy:             {"Service Busy", http.StatusServiceUnavailable},
	Insufficient:     {"Insufficient Information to Process Request", http.StatusBadRequest},
	OtherCustomer:    {"Requestor is Not Authorized to Access Usage for Institution", http.StatusForbidden},
	InvalidKey:       {"APIKey Invalid", http.StatusUnauthorized},
	InvalidDates:     {"Invalid Date Arguments", http.StatusBadRequest},
	noUsage:          {"No Usage Available for Requested Dates", http.StatusOK},
	notReady:         {"Usage Not Ready for Requested Dates", http.StatusOK},
	noLonger:         {"Usage No Longer Available for Requested Dates", http.StatusOK},
	partial:          {"Partial Data Returned", http.StatusOK},
	unknownParameter: {"Parameter Not Recognized in this Context", http.StatusOK},
	invalidFilter:    {"Invalid ReportFilter Value", http.StatusOK},
	incongruous:      {"Incongruous ReportFilter Value", http.StatusOK},
	invalidAttribute: {"Invalid ReportAttribute Value", http.StatusOK},
	noComponents:     {"Components Not Supported", http.StatusOK},
}

// Exception says why there is no report, or how one differs from what was asked for.
type Exception struct {
	Code    Code
	Message string
	Data    string `json:",omitempty"`
}

// Because returns the exception with its explanation.
func (c Code) Because(data string) *Exception {
	return &Exception{Code: c, Message: exceptions[c].message, Data: data}
}

// Status is the HTTP status that goes with the exception.
func (e *Exception) Status() int { return exceptions[e.Code].status }

// Error gives the form that tabular reports use.
func (e *Exception) Error() string {
	if e.Data == "" {
		return fmt.Sprintf("%d: %s", e.Code, e.Message)
	}
	return fmt.Sprintf("%d: %s (%s)", e.Code, e.Message, e.Data)
}
